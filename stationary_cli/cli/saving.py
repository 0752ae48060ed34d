"""Writes files whole or not at all."""

import os
from pathlib import Path

from ..errors import InputError


def save(output: str, content: bytes) -> None:
    """Writes a file, so that an older one stays as it was unless the new one is complete."""
    path = Path(output)
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        try:
            partial.write_bytes(content)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", file=output) from None
