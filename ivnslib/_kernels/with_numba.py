"""All that touches Numba. docs/architecture.md lists what lies outside its stable interface."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
import numpy as np
from numba.core import cgutils
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic, overload

from ivnslib._kernels.clock import clock, off_the_clock
from ivnslib._kernels.compiling import Function, remember_source

remember_source(__file__)

# With its memory manager off, Numba compiles faster and counts no references.
_OPTIONS: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}


def compile_lazily(function: Function, parts: dict[Function, Function]) -> Function:
    """A function that compiles when it is called. Numba is told of `parts`, which are used up."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return np.errstate(all="ignore")(function)  # machine arithmetic does not warn either
    with global_compiler_lock:
        while parts:
            _register(*parts.popitem())
    dispatcher: Any = numba.njit(**_OPTIONS)(function)
    with suppress(Exception):  # a new Numba may lack what the cache is made of; then there is none
        from ivnslib._kernels.cache import DiskCache

        dispatcher._cache = DiskCache(function)  # noqa: SLF001
    dispatcher.compile = off_the_clock()(dispatcher.compile)
    return dispatcher


def _register(name: Function, code: Function) -> None:
    options: Any = {"forceinline": True, **_OPTIONS}
    overload(name, jit_options=options, strict=False)(lambda *arguments: code)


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
