"""Variable neighborhood search for scheduling jobs on identical parallel machines (P||Cmax).

>>> import ivnslib
>>> result = ivnslib.solve([7, 5, 4, 4, 3, 3], machines=2)
>>> result.makespan, result.optimal
(13, True)
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Names load on first use, so that `ivns --help` does not wait for NumPy and Numba.
_HOMES = {
    "Auto": "auto",
    "Exchange": "problem",
    "GA": "baselines",
    "IVNS": "ivns",
    "Instance": "problem",
    "LPT": "baselines",
    "MVNS": "baselines",
    "Result": "result",
    "SA": "baselines",
    "Schedule": "problem",
    "exchanges": "neighborhoods",
    "load_result": "files",
    "paper_bound": "bounds",
    "read_instance": "files",
    "save_result": "files",
    "solve": "solver",
    "trace": "tracing",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ivnslib' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"ivnslib.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
