"""Waveform files that were compressed with gzip."""

import gzip
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from asperity.engine import limits
from asperity.engine.errors import InputError, blaming

_CHUNK_BYTES = 1 << 22


def is_gzipped(head: bytes) -> bool:
    return head.startswith(b"\x1f\x8b\x08")


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """A temporary copy. Input errors about it name the original."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, path.stem)
        try:
            with gzip.open(path) as source, copy.open("wb") as target, blaming(path):
                while chunk := source.read(_CHUNK_BYTES):
                    limits.RECORD_FILE_BYTES.check(target.tell() + target.write(chunk), "Split the file")
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(
                f"cannot be unpacked ({error})", "Replace it with a sound copy", file=path
            ) from error
        try:
            yield copy
        except InputError as error:
            error.file = str(path)
            raise
