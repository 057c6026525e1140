"""The two decorators that mark code for compiling."""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import Any

from ivnslib._kernels.clock import off_the_clock

Function = Callable[..., Any]

_parts: dict[Function, Function] = {}  # what kernels may call, and the code behind each
imported_sources: dict[Path, list[bytes]] = {}  # a file's text; several, if it was reloaded


def kernel(function: Function) -> Function:
    """Compile a function on its first call from Python, and keep the machine code on disk.

    A kernel cannot allocate: its caller brings the arrays.
    """
    compiled = None

    @wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal compiled
        if compiled is None:
            with off_the_clock():
                from ivnslib._kernels.with_numba import compile_lazily

                compiled = compile_lazily(function, _parts)
        return compiled(*arguments)

    _parts[call] = function
    remember_source(function.__code__.co_filename)
    return call


def kernel_part(function: Function) -> Function:
    """A function that is compiled into the kernels that call it. From Python, it runs as Python."""
    _parts[function] = function
    remember_source(function.__code__.co_filename)
    return function


def remember_source(file: str) -> None:
    """Read a file while it is being imported. By a kernel's first call, it may have changed."""
    with suppress(OSError):  # code that was typed in has no file
        text = Path(file).read_bytes()
        texts = imported_sources.setdefault(Path(file), [])
        if texts[-1:] != [text]:
            texts.append(text)
