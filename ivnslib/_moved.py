"""Old import paths, so that saved copies of the lessons and of ivns.py keep running."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_MOVED = {
    "_pages": "lessons",
    "_pages.problem": "lessons.problem",
    "_pages.baselines": "lessons.baselines",
    "_pages.neighborhoods": "lessons.neighborhoods",
    "_pages.step_by_step": "lessons.vns_step_by_step",
    "_pages.beyond": "lessons.beyond_the_paper",
    "_pages.own_jobs": "lessons.your_own_jobs",
    "_pages.family": "lessons.vns_family",
    "_pages.family_books": "lessons.vns_family",
    "_pages.unrelated": "lessons.unrelated_machines",
    "_pages.unrelated_own": "lessons.unrelated_machines",
    "_pages.unrelated_plots": "lessons.unrelated_machines",
    "_backstage": "loops",
    "_backstage.dispatch": "loops",
    "_backstage.random_numbers": "random_numbers",
    "_backstage.settings": "settings",
}
_RENAMED = {"load_job_table": "load_shop", "draw_schedule": "draw_shop", "JobTable": "Shop"}
_OUT_OF_DATE = (
    "This copy of notebook 05, 06 or 07 is out of date: run `ivns reproduce 05 06 07 --out new`, "
    "and open the current one in new/notebooks."
)


class OldPaths:
    """Python asks this last, for a module that it cannot find."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name.startswith("ivnslib.") and name.removeprefix("ivnslib.") in _MOVED:
            is_package = name.count(".") == 1
            return ModuleSpec(name, self, is_package=is_package)  # type: ignore[arg-type]
        if name.startswith("ivnslib._pages."):
            raise ImportError(_OUT_OF_DATE)
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, old: ModuleType) -> None:
        new = import_module(f"ivnslib.{_MOVED[old.__name__.removeprefix('ivnslib.')]}")
        for name, value in vars(new).items():
            if not name.startswith("_") and not isinstance(value, ModuleType):
                setattr(old, _RENAMED.get(name, name), value)


sys.meta_path.append(OldPaths())
