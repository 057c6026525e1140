"""Digests that change whenever a run's result could."""

import hashlib
import inspect
import sys
import sysconfig
import uuid
from functools import cache, cached_property, partial
from pathlib import Path
from types import CodeType
from typing import Any

import joblib

from ivnslib._atomic import PACKAGE
from ivnslib.problem import Instance

#: The modules that only draw, read files or judge results, by how their names begin.
_NO_PART_IN_A_RUN = (
    *("lessons", "notebook", "plots", "widgets", "_sentences", "_exercises", "_moved"),
    *("files", "cli", "stats", "experiments.claims", "experiments.paper", "experiments._race"),
)


def digest(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


def of_instance(instance: Instance) -> str:
    return digest(instance.times, instance.machines, instance.names)


@cache
def of_library() -> str:
    paths = []
    for path in PACKAGE.rglob("*.py"):
        if not ".".join(path.relative_to(PACKAGE).parts).startswith(_NO_PART_IN_A_RUN):
            paths.append(path)
    return _of_files(paths)


def of_algorithm(algorithm: Any) -> str:
    """Covers the settings and, for the user's own code, all that it refers to."""
    try:
        return digest(_describe(algorithm, set()))
    except Exception:  # What cannot be told apart is never reused.
        return uuid.uuid4().hex


def _describe(thing: Any, seen: set[int]) -> Any:
    def each(*parts: Any) -> list[Any]:
        return [_describe(part, seen) for part in parts]

    if thing is None or isinstance(thing, str | bytes | int | float):
        return thing
    if isinstance(thing, tuple | list):
        return each(*thing)
    if isinstance(thing, set | frozenset):
        return sorted(map(repr, each(*thing)))
    if isinstance(thing, dict):
        return each(*thing.items())
    if isinstance(thing, CodeType):
        return each(thing.co_code, thing.co_consts, thing.co_names)
    if inspect.ismodule(thing):
        if _is_installed(thing.__name__):
            return thing.__name__, getattr(thing, "__version__", None)
        beside = Path(inspect.getfile(thing)).parent.glob("*.py")  # it may import its neighbors
        return _of_files(beside)
    if inspect.ismethod(thing):
        return each(thing.__func__, thing.__self__)
    if isinstance(thing, partial):
        return each(thing.func, thing.args, thing.keywords)
    if isinstance(thing, property | cached_property):
        return each(thing.fget if isinstance(thing, property) else thing.func)
    if hasattr(thing, "__wrapped__") and not inspect.isfunction(thing):
        return each(thing.__wrapped__)
    if inspect.isfunction(thing) or inspect.isclass(thing):
        cells = [cell.cell_contents for cell in getattr(thing, "__closure__", None) or ()]
        if id(thing) in seen:
            return thing.__qualname__
        seen.add(id(thing))
        if _is_installed(thing.__module__ or "__main__"):
            return each(thing.__qualname__, sys.modules[thing.__module__.split(".")[0]], cells)
        if inspect.isclass(thing):
            members = vars(thing).items()
            return each(thing.__bases__, [m for m in members if m[0][:2] != "__" or callable(m[1])])
        used = [thing.__globals__.get(name) for name in _names(thing.__code__)]
        return each(thing.__code__, thing.__defaults__, thing.__kwdefaults__, cells, used)
    if hasattr(thing, "search") or not _is_installed(type(thing).__module__):
        cached = {k for k, v in inspect.getmembers(type(thing)) if isinstance(v, cached_property)}
        return each(type(thing), [item for item in vars(thing).items() if item[0] not in cached])
    return of_instance(thing) if isinstance(thing, Instance) else joblib.hash(thing)


def _names(code: CodeType) -> list[str]:
    inner = (_names(part) for part in code.co_consts if isinstance(part, CodeType))
    return [*code.co_names, *(name for names in inner for name in names)]


@cache
def _is_installed(module: str) -> bool:
    """Whether a module is Python's, ours or a package's, and so is pinned by a version."""
    top, _, rest = module.partition(".")
    if top == "ivnslib":  # a user's algorithm may call on a part that `of_library` leaves out
        return not rest.startswith(_NO_PART_IN_A_RUN)
    if top in sys.stdlib_module_names:
        return True
    file = getattr(sys.modules.get(top), "__file__", None) if top != "__main__" else None
    return file is not None and Path(file).is_relative_to(sysconfig.get_path("purelib"))


def _of_files(paths: Any) -> str:
    return digest([path.read_bytes() for path in sorted(paths)])
