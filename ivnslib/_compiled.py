"""How kernels are compiled, and where they are cached."""

import hashlib
import inspect
import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import cgutils, event
from numba.extending import intrinsic, overload, register_jitable

PACKAGE = Path(__file__).parent

# Numba's memory manager is off, so a kernel cannot allocate: its caller brings the arrays.
_OPTIONS: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}

Record = Any  # a NumPy record: named numbers that a kernel can change in place


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function on its first call from Python, and keep the machine code on disk."""
    folder = _cache_folder(Path(inspect.getfile(function)).parent)
    config: Any = numba.config
    theirs, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        return numba.njit(cache=folder is not None, **_OPTIONS)(function)
    finally:
        config.CACHE_DIR = theirs


def kernel_part(function: Callable[..., Any]) -> Callable[..., Any]:
    """A function that is compiled into the kernels that call it. From Python, it runs as Python."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def record_type(**fields: type) -> np.dtype[Any]:
    """The type of a record with these fields. `new_record` makes one, all zeros."""
    return np.dtype(list(fields.items()), align=True)


def new_record(kind: np.dtype[Any]) -> Record:
    return np.zeros(1, kind)[0]


def clock() -> float:
    """Seconds on a clock that stands still while Numba compiles."""
    return time.perf_counter() - (_compiling.duration if _compiling.done else 0.0)


@intrinsic
def _clock_from_kernel(typing_context: Any) -> Any:
    """Call `clock`. The visit to Python also lets Ctrl-C through, and other threads run.

    `numba.objmode` does the same, but compiles for some 50 ms in every new process.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        python = context.get_python_api(builder)
        function = python.unserialize(python.serialize_object(clock))
        with builder.if_then(cgutils.is_null(builder, function), likely=False):
            context.call_conv.return_exc(builder)
        seconds = python.call_function_objargs(function, [])
        python.decref(function)
        with builder.if_then(cgutils.is_null(builder, seconds), likely=False):
            context.call_conv.return_exc(builder)
        now = python.float_as_double(seconds)
        python.decref(seconds)
        return now

    return numba.float64(), generate


@overload(clock)
def _compiled_clock() -> Callable[[], float]:
    return lambda: _clock_from_kernel()  # type: ignore[call-arg]


def loading_time() -> float:
    """Seconds that Numba has spent so far on compiling kernels or loading them from disk."""
    return _loading.duration if _loading.done else 0.0


_compiling, _loading = event.TimingListener(), event.TimingListener()
event.register("numba:compile", _compiling)
event.register("numba:compiler_lock", _loading)


@cache
def _cache_folder(source_folder: Path) -> Path | None:
    """A writable folder named after the kernels' source, or None if there is no such place.

    Numba notices a change in a kernel's own file only, not in the kernels that it calls.
    """
    sources = (
        path.read_bytes() for f in (PACKAGE, source_folder) for path in sorted(f.glob("*.py"))
    )
    digest = hashlib.sha256(b"".join(text for text in sources if b"@kernel" in text)).hexdigest()
    for place in _cache_places():
        folder = place / f"kernels-{digest[:12]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _cache_places() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    yield PACKAGE / "__pycache__"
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
