"""The clock and the command line that the benchmarks share."""

import argparse
import time
from collections.abc import Callable
from typing import Any


def best_time(work: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[float, Any]:
    """Repeats for a second or so, but at least twice unless one run takes over ten seconds."""
    times: list[float] = []
    while not times or (len(times) < 50 and sum(times) < (1 if times[1:] else 10)):
        start = time.perf_counter()
        answer = work(*arguments, **keywords)
        times.append(time.perf_counter() - start)
    return min(times), answer


def parser_for(description: str | None) -> argparse.ArgumentParser:
    return argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
