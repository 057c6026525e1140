"""Variable neighborhood search for scheduling jobs on identical parallel machines (P||Cmax).

>>> import ivnslib
>>> result = ivnslib.solve([7, 5, 4, 4, 3, 3], machines=2)
>>> result.makespan, result.optimal
(13, True)
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from ivnslib import _moved as _moved

__version__ = "0.1.0"

# At run time, names and modules load on first use, so that `ivns --help` does not wait for NumPy.
if TYPE_CHECKING:
    from ivnslib import experiments as experiments
    from ivnslib import files as files
    from ivnslib import generators as generators
    from ivnslib import plots as plots
    from ivnslib import stats as stats
    from ivnslib import widgets as widgets
    from ivnslib.auto import Auto as Auto
    from ivnslib.baselines import GA as GA
    from ivnslib.baselines import LPT as LPT
    from ivnslib.baselines import MVNS as MVNS
    from ivnslib.baselines import SA as SA
    from ivnslib.bounds import paper_bound as paper_bound
    from ivnslib.files import load_result as load_result
    from ivnslib.files import read_instance as read_instance
    from ivnslib.files import save_result as save_result
    from ivnslib.ivns import IVNS as IVNS
    from ivnslib.neighborhoods import exchanges as exchanges
    from ivnslib.problem import Exchange as Exchange
    from ivnslib.problem import Instance as Instance
    from ivnslib.problem import Schedule as Schedule
    from ivnslib.result import Result as Result
    from ivnslib.solver import solve as solve
    from ivnslib.tracing import trace as trace
else:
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

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            globals()[name] = getattr(import_module(f"ivnslib.{_HOMES[name]}"), name)
            return globals()[name]
        if name.isidentifier() and find_spec(f"ivnslib.{name}"):
            return import_module(f"ivnslib.{name}")
        raise AttributeError(f"module 'ivnslib' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
