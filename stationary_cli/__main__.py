"""The `stationary` command's entry point."""

import gc
import os
import signal
import sys
import warnings
from contextlib import suppress

_OBJECTS_BETWEEN_COLLECTIONS = 100_000  # Enough for the imports, which make no garbage.


def main() -> None:
    """Runs the command and exits with its code. Ctrl-C and a closed pipe end it quietly, even while
    it is still importing.
    """
    warnings.filterwarnings("ignore", category=RuntimeWarning)  # A view shows an overflow as inf.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupt_once)
    try:
        from .cli import run

        code = run()
        sys.stdout.flush()
    except KeyboardInterrupt:
        code = 130
    except BrokenPipeError:
        code = 141
        _drop_output()
    except OSError as error:
        print(f"error: {error.strerror or error}", file=sys.stderr)
        code = 2
        _drop_output()
    background = sys.modules.get(f"{__package__}.numerics.background")
    if code == 130 or (background and background.is_busy()):
        with suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(code)  # Python would wait for its threads, and so for any factorisation given up.
    gc.freeze()  # Spares the last collection.
    sys.exit(code)


def _interrupt_once(*_: object) -> None:
    """Raises `KeyboardInterrupt`, and ignores any second Ctrl-C, which would break off the clearing
    up after the first.
    """
    signal.signal(signal.SIGINT, lambda *_: None)
    raise KeyboardInterrupt


def _drop_output() -> None:
    """Sends standard output to the null device, so that Python's last flush cannot fail and
    complain.
    """
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


if __name__ == "__main__":
    main()
