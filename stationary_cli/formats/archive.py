"""Zip archives, which hold workbooks and SciPy's matrices."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import InputError
from ..inputs.limits import check_stream

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
)


@contextmanager
def opened(data: bytes, what: str) -> Iterator[zipfile.ZipFile]:
    """Opens a zip archive, after checking the sizes that it declares. No member can yield more than
    that.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            if unpacked > len(data):
                check_stream(unpacked)
            yield archive
    except InputError:
        raise
    except (*_DAMAGE, OverflowError) as error:
        raise InputError(f"this is not {what}, or it is damaged ({error})") from None
