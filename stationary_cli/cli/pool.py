"""Solves files in worker processes. Each holds one file at a time, so its death costs only that."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress

from ..formats.source import split_part
from .options import Options
from .task import Job, Report, Runner, failure
from .worker import REPORT_FOLLOWS

_THREAD_VARIABLES = (
    *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"),
    *("BLIS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"),
)


def in_parallel(
    work: list[Job], runner: Runner, options: Options, jobs: int, tick: Callable[[], None]
) -> Generator[Report, None, None]:
    """Reports in the order of the jobs. `tick` is called while they are awaited."""
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    jobs = min(jobs or cores, len(work))
    workers = _Workers(max(1, cores // jobs), options.verbose)
    threads = ThreadPoolExecutor(jobs)
    try:
        # Standard input and other pipes are open in this process only.
        futures = [
            threads.submit(workers.solve, job, options) if _is_shared(job.path) else None
            for job in work
        ][::-1]
        for job in work:
            future = futures.pop()
            while future and not wait([future], timeout=0.2).done:
                tick()
            yield future.result() if future else runner.report(job)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        workers.stop()


def _is_shared(path: str) -> bool:
    return path != "-" and not path.startswith("/dev/") and os.path.isfile(split_part(path)[0])


class _Workers:
    """A process for each thread that calls `solve`, started when it is first needed."""

    def __init__(self, blas_threads: int, is_verbose: bool) -> None:
        self._log = None if is_verbose else subprocess.DEVNULL
        self._environment = dict(os.environ)
        if not self._environment.keys() & {*_THREAD_VARIABLES}:  # The user's own choice stands.
            self._environment |= dict.fromkeys(_THREAD_VARIABLES, str(blas_threads))
        self._environment["PYTHONPATH"] = os.pathsep.join(sys.path)
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        self._stopped = False

    def solve(self, job: Job, options: Options) -> Report:
        """Returns the report on a file from this thread's worker, or a failure if that worker
        dies."""
        try:
            process = self._process_of_thread()
        except OSError as error:
            return failure(job.path, f"no worker could be started ({error}); use fewer --jobs")
        assert process.stdin is not None
        assert process.stdout is not None
        try:
            process.stdin.write(pickle.dumps((job, options)))
            process.stdin.flush()
            while not (line := process.stdout.readline()).endswith(REPORT_FOLLOWS):
                if not line:  # Any other line is what something else in the worker has printed.
                    raise EOFError
            report: Report = pickle.load(process.stdout)  # From our own worker, not from a file.
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            code = _end(process)
            how = f"signal {-code}" if code < 0 else f"exit code {code}"
            return failure(job.path, f"its worker died ({how}), perhaps for lack of memory")
        return report

    def _process_of_thread(self) -> subprocess.Popen[bytes]:
        """Returns this thread's worker, which is started anew if there is none or it has died."""
        with self._lock:
            if self._stopped:
                raise OSError("the batch has been stopped")
            process = self._processes.get(threading.get_ident())
            if process is None or process.poll() is not None:
                process = self._processes[threading.get_ident()] = subprocess.Popen(
                    [sys.executable, "-P", "-m", f"{__package__}.worker"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=self._log,
                    env=self._environment,
                )
            return process

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
        for process in self._processes.values():
            process.kill()
        for process in self._processes.values():
            _end(process)


def _end(process: subprocess.Popen[bytes]) -> int:
    process.kill()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()
    return process.wait()
