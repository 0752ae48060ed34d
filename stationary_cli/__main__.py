"""The `stationary` command's entry point."""

import gc
import os
import sys
import warnings

_OBJECTS_BETWEEN_COLLECTIONS = 100_000  # Enough for the imports, which make no garbage.


def main() -> None:
    """Ctrl-C and a closed pipe end the command quietly, even while it is still importing."""
    warnings.filterwarnings("ignore", category=RuntimeWarning)  # A view shows an overflow as inf.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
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
    if background and background.is_busy():
        sys.stderr.flush()
        os._exit(code)  # A factorisation that was given up would hold up the exit, or crash it.
    gc.freeze()  # Spares the last collection.
    sys.exit(code)


def _drop_output() -> None:
    """Python would otherwise try to flush it once more, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


if __name__ == "__main__":
    main()
