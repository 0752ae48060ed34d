"""A worker of `solve --jobs`: tasks come in on standard input, and reports go out."""

import os
import pickle
import signal
import sys
import threading
from queue import SimpleQueue
from typing import Any, BinaryIO

REPORT_FOLLOWS = b"\0report\n"


def _listen(pipe: BinaryIO, tasks: SimpleQueue[Any]) -> None:
    """Passes on the tasks that come through the pipe. However the parent ends, the pipe closes, and
    this then ends the worker, even in the middle of a solve.
    """
    try:
        while True:
            tasks.put(pickle.load(pipe))
    finally:
        os._exit(0)


def _serve() -> None:
    """Solves one task after another, and writes each report to standard output."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle.
    sys.set_int_max_str_digits(0)
    from .task import Runner

    tasks: SimpleQueue[Any] = SimpleQueue()
    # On Windows, importing NumPy or SciPy hangs while a thread waits on standard input (NumPy's
    # issue 24290). So the pipe moves to another descriptor, and the null device takes its place.
    pipe = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_listen, args=(pipe, tasks), daemon=True).start()
    runner = None
    while True:
        job, options = tasks.get()
        runner = runner or Runner(options)
        sys.stdout.buffer.write(REPORT_FOLLOWS + pickle.dumps(runner.report(job)))
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    _serve()
