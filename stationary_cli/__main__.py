"""The `stationary` command's entry point."""

import os
import sys


def main() -> None:
    """Ctrl-C and a closed pipe end the command quietly, even while it is still importing."""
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
    sys.exit(code)


def _drop_output() -> None:
    """Python would otherwise try to flush it once more, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


if __name__ == "__main__":
    main()
