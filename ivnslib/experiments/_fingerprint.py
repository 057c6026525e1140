"""Digests that change whenever a run's result could."""

import hashlib
import re
import sys
import uuid
from collections.abc import Iterable
from functools import cache, cached_property
from pathlib import Path
from types import CodeType
from typing import Any

from ivnslib._atomic import PACKAGE
from ivnslib.experiments._sending import Packer, is_built_in, is_users
from ivnslib.problem import Instance, Schedule

#: The modules that only draw, read files or judge results, by how their names begin.
_NO_PART_IN_A_RUN = (
    *("lessons", "notebook", "plots", "widgets", "_sentences", "_exercises", "_moved"),
    *("files", "cli", "stats", "experiments.claims", "experiments.paper", "experiments._race"),
)
_PARTS_OF_CODE = "code", "consts", "names", "varnames", "argcount", "flags", "exceptiontable"


def digest(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


def of_instance(instance: Instance) -> str:
    return digest(instance.times, instance.machines, instance.names)


@cache
def of_library(leave_out: tuple[str, ...] = _NO_PART_IN_A_RUN) -> str:
    sources = {}
    for path in PACKAGE.rglob("*.py"):
        module = ".".join(path.relative_to(PACKAGE).parts)
        if not module.startswith(leave_out):
            sources[module] = path.read_text(encoding="utf-8")
    return digest(sorted(sources.items()))


def of_algorithm(algorithm: Any) -> str:
    """Of all that a worker would be sent, and of the versions of what it would import."""
    packer = _SteadyPacker()
    try:
        parcel = packer.pack(algorithm)
    except Exception:  # What cannot be told apart is never reused.
        return uuid.uuid4().hex
    packages = sorted({name.partition(".")[0] for name in packer.named if not is_users(name)})
    versions = [getattr(sys.modules.get(name), "__version__", None) for name in packages]
    library = "" if is_built_in(algorithm) else of_library(leave_out=())
    return digest(parcel, versions, library)


def edits_not_loaded(algorithms: Iterable[Any]) -> list[str]:
    """A note on each of the user's files that has changed on disk, but not in memory."""
    notes = []
    for name, module in () if all(map(is_built_in, algorithms)) else list(sys.modules.items()):
        spec = is_users(name) and getattr(module, "__spec__", None)  # a reload makes a new one
        if spec and spec.has_location and Path(spec.origin).is_file():
            content = digest(Path(spec.origin).read_bytes())
            if vars(spec).setdefault("content_when_first_run", content) != content:
                notes.append(f"{name} was edited and not reloaded, so its old code ran.")
    return notes


class _SteadyPacker(Packer):
    """Leaves out what differs from one process to the next, and has no bearing on a run."""

    def persistent_id(self, thing: Any) -> Any:
        if type(thing) is str:  # or it would matter which equal strings are one object
            return re.sub(" at 0x[0-9a-fA-F]+>", ">", thing).encode("utf-8", "surrogatepass")
        if type(thing) in (set, frozenset):
            return "set", sorted(thing, key=repr)
        if isinstance(thing, CodeType):  # without its file and its lines
            return [getattr(thing, f"co_{part}") for part in _PARTS_OF_CODE]
        if type(thing) is Instance:  # these two keep what they have worked out so far
            return of_instance(thing), thing.label
        if type(thing) is Schedule:
            return thing.instance, thing.machine_of.tobytes()
        if isinstance(getattr(type(thing), "name", None), cached_property):
            thing.name  # noqa: B018  # so that it is there, whether or not a run has asked for it
        return None
