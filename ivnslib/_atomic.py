"""Paths, and writing a file whole or not at all."""

import errno
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

AnyPath = str | os.PathLike[str]

PACKAGE = Path(__file__).parent
#: The folder that holds `data` and `notebooks`: the package once installed, or else the clone.
HOME = PACKAGE if (PACKAGE / "data").is_dir() else PACKAGE.parent


@contextmanager
def replacing(path: AnyPath) -> Iterator[Path]:
    """Give a scratch file beside `path`, which takes its place only if the block succeeds."""
    target = Path(path).resolve()
    scratch = target.with_name(f".{uuid.uuid4().hex}{Path(path).suffix}")
    try:
        scratch.touch()
        yield scratch
        with scratch.open("r+b") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        _put_in_place(scratch, target)
    except OSError as error:
        raise ValueError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        if os.path.exists(scratch):
            with suppress(OSError):
                scratch.chmod(0o600)  # Windows deletes no file that is read-only
            scratch.unlink()


def _put_in_place(scratch: Path, target: Path) -> None:
    try:
        scratch.replace(target)
    except OSError as error:
        # The folder took the scratch file. If the target is writable too, a program is holding it.
        if error.errno == errno.EACCES and target.is_file() and os.access(target, os.W_OK):
            raise OSError("it is open in Excel or another program; close it there first") from error
        raise
