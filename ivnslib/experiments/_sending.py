"""An algorithm with the user's own code in it, as that code is in memory now.

Pickle sends a function by its name, and a worker would then run whatever it once imported under
that name. Here the user's functions, classes and modules go by value, with all that they refer to.
"""

import dis
import inspect
import io
import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property, lru_cache
from types import CodeType
from typing import Any

import cloudpickle

from ivnslib.settings import has_functions
from ivnslib.solver import ALGORITHMS

_PLAIN_LOOP = "ivnslib.ivns", "ivnslib.neighborhoods"  # ours, but people change them in place
_OF_THE_IMPORT_SYSTEM = "__builtins__", "__cached__", "__loader__", "__spec__"
#: With these, code can reach what it does not name.
_UNTRACEABLE = {"globals", "eval", "exec", "__import__", "import_module", "modules"}


def is_built_in(algorithm: Any) -> bool:
    kinds = {type(each) for each in ALGORITHMS.values()}
    is_vns = hasattr(algorithm, "events")
    return type(algorithm) in kinds and not (is_vns and has_functions(algorithm))


def is_users(module: str) -> bool:
    """Whether a module is neither Python's, nor ours, nor that of an installed package."""
    top = module.partition(".")[0]
    if top == "ivnslib" or top in sys.stdlib_module_names:
        return False
    package = sys.modules.get(top)
    place = getattr(package, "__file__", None) or str(getattr(package, "__path__", ""))
    return top == "__main__" or not ("site-packages" in place or "dist-packages" in place)


class Packer(cloudpickle.Pickler):
    """Writes an algorithm, and then each module that one of its functions imports in its body."""

    def __init__(self) -> None:
        self.file = io.BytesIO()
        super().__init__(self.file)
        self.imported: list[str] = []
        self.named: set[str] = set()  # the modules of all that is written

    def pack(self, algorithm: Any) -> bytes:
        self.plain_loop = () if is_built_in(algorithm) else _PLAIN_LOOP
        registered = cloudpickle.list_registry_pickle_by_value()
        try:
            self.dump(algorithm)
            for name in self.imported:  # which grows on the way
                self.dump({name: sys.modules[name]})
        finally:
            for name in cloudpickle.list_registry_pickle_by_value() - registered:
                cloudpickle.unregister_pickle_by_value(sys.modules[name])
        return self.file.getvalue()

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, cached_property):  # which holds a lock
            return _cached_property, (thing.func, thing.attrname)
        if not callable(thing) and not inspect.ismodule(thing):
            return NotImplemented
        home = thing.__name__ if inspect.ismodule(thing) else getattr(thing, "__module__", None)
        home = home or "__main__"
        self.named.add(home)
        if not is_users(home) and home not in self.plain_loop:
            return super().reducer_override(thing)
        if home in sys.modules:
            cloudpickle.register_pickle_by_value(sys.modules[home])
        return self._by_value(thing)

    def _by_value(self, thing: Any) -> Any:
        if inspect.ismodule(thing):
            names = {k: v for k, v in vars(thing).items() if k not in _OF_THE_IMPORT_SYSTEM}
            return _Module, (self.globals_ref.setdefault(id(vars(thing)), {}),), names
        if inspect.isclass(thing):  # without the tag by which a worker would reuse an older copy
            make, arguments, *rest = super().reducer_override(thing)
            return make, (*arguments[:-2], None, arguments[-1]), *rest
        if inspect.isfunction(thing):
            self._follow(thing.__code__, thing.__globals__)
        elif hasattr(thing, "cache_parameters"):
            return _cached, (thing.__wrapped__, thing.cache_parameters())
        elif not inspect.ismethod(thing) and isinstance(thing.__reduce_ex__(4), str):
            raise pickle.PicklingError(f"{thing.__reduce_ex__(4)} is not Python code")
        return super().reducer_override(thing)

    def _follow(self, code: CodeType, namespace: dict[str, Any]) -> None:
        """Import what this code would, so that those modules are sent too."""
        for name in sorted(_UNTRACEABLE.intersection(code.co_names)):
            raise pickle.PicklingError(f"{code.co_name} uses `{name}`, which may reach anything")
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                with suppress(ImportError):  # the run will meet that error itself
                    module = __import__(step.argval, namespace, {}, members.argval, level.argval)
                    self._send_package(module.__name__.partition(".")[0])
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                self._follow(constant, namespace)

    def _send_package(self, top: str) -> None:
        self.named.add(top)
        for name in sorted(sys.modules) if is_users(top) else ():
            if name.partition(".")[0] == top and name not in self.imported:
                self.imported.append(name)


class _Module:
    """Stands in for a module. Unlike a real one, it can share its names with sent functions."""

    def __init__(self, names: dict[str, Any]) -> None:
        self.__dict__ = names


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def _cached_property(function: Any, name: str) -> Any:
    made = cached_property(function)
    made.attrname = name
    return made


@contextmanager
def unpacked(parcel: bytes) -> Iterator[Any]:
    """The algorithm. Meanwhile an import gives the modules that came with it."""
    file = io.BytesIO(parcel)
    unpickler = pickle.Unpickler(file)
    algorithm = unpickler.load()
    modules = {}
    while file.tell() < len(parcel):
        modules.update(unpickler.load())
    own = {name: sys.modules[name] for name in modules if name in sys.modules}
    sys.modules.update(modules)
    try:
        yield algorithm
    finally:
        for name in modules:
            del sys.modules[name]
        sys.modules.update(own)
