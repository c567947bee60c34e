"""Writes that either finish or leave nothing behind."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ecgbench.errors import UserError


@contextmanager
def atomic_writer(path: Path, *, durable: bool = True) -> Iterator[BinaryIO]:
    """A file that takes the name `path` only once it is whole. `durable` also waits for the disk."""
    partial = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("xb") as file:
            yield file
            if durable:
                file.flush()
                os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        cause = error.strerror or error
        raise UserError(f"Cannot write {path}: {cause}. Free some space or choose another place.") from error
    finally:
        with suppress(OSError):
            partial.unlink()


def write_atomically(path: Path, content: bytes | str) -> None:
    with atomic_writer(path) as file:
        file.write(content.encode() if isinstance(content, str) else content)


def check_writable(folder: Path) -> None:
    """Fail now, rather than after the work, if nothing can be written there."""
    probe = folder / f".{uuid.uuid4().hex}.probe"
    try:
        write_atomically(probe, b"0")
    except UserError as error:
        raise UserError(str(error).replace(str(probe), f"to {folder}")) from None
    probe.unlink()
