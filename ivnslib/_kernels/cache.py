"""Machine code on disk, in place of Numba's own cache.

That one misses a change in a function that a kernel calls from another file, and fails for good on
a damaged file or a long path. Here a file has a short name that covers all the source, and starts
with a checksum. Whatever cannot be loaded or saved, for any reason, is compiled again.
"""

import hashlib
import os
import pickle
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from ivnslib._atomic import PACKAGE, replacing
from ivnslib._kernels.compiling import imported_sources, remember_source

remember_source(__file__)


class DiskCache(NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        source = _source_digest(Path(function.__code__.co_filename))
        self._key = function.__module__, function.__name__, source, numba.__version__, sys.version

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            context.refresh()
            data = self._path(signature, context).read_bytes()
            checksum, code = data[:32], data[32:]
            if checksum == hashlib.sha256(code).digest():
                return CompileResult._rebuild(context, *pickle.loads(code))  # noqa: SLF001
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            code = dumps(compiled._reduce())  # noqa: SLF001
            with replacing(self._path(signature, compiled.target_context)) as scratch:
                scratch.write_bytes(hashlib.sha256(code).digest() + code)

    def _path(self, signature: Any, context: Any) -> Path:
        key = repr((self._key, list(map(str, signature)), context.codegen().magic_tuple()))
        return _folder() / f"{hashlib.sha256(key.encode()).hexdigest()[:24]}.kernel"


def _source_digest(own_file: Path) -> str:
    """Of a kernel's own file and all the package's kernel code, as it was when it was imported.

    Files that are not imported yet count as they are on disk, so the order of imports is no matter.
    """
    digest = hashlib.sha256()
    for path, texts in sorted((_sources_on_disk() | imported_sources).items()):
        if path == own_file or path.is_relative_to(PACKAGE):
            digest.update(b"".join(texts))
    return digest.hexdigest()


@cache
def _sources_on_disk() -> dict[Path, list[bytes]]:
    """The files with kernel code. One that is compiled from outside, as `bounds` is, says so."""
    texts = {path: path.read_bytes() for path in PACKAGE.rglob("[!.]*.py")}
    return {path: [text] for path, text in texts.items() if b"@kernel" in text}


@cache
def _folder() -> Path:
    """The first place where a file can be written."""
    for folder in _places():
        with suppress(OSError, ValueError):
            folder.mkdir(parents=True, exist_ok=True)
            # Not `tempfile`, which on Windows retries for hours where it may not write. The name
            # is as long as that of a scratch file, since the path may be near the limit.
            probe = folder / f".{uuid.uuid4().hex}.kernel"
            probe.touch()
            probe.unlink()
            return folder
    raise OSError("there is no place for the cache")


def _places() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    yield Path(__file__).parent / "__pycache__"
    with suppress(RuntimeError):  # there may be no home folder
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "ivnslib"
    try:  # The cache holds code, so a folder that others could write to will not do.
        private = Path(tempfile.gettempdir()) / f"ivnslib-{os.getuid()}"
        private.mkdir(mode=0o700, exist_ok=True)
        status = private.lstat()
    except (OSError, AttributeError):
        return
    if status.st_uid == os.getuid() and not status.st_mode & 0o077:
        yield private
