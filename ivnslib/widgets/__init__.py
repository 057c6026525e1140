"""Step through a search: in a notebook, in a page of its own, or as still pictures."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any

from ivnslib._atomic import AnyPath, replacing
from ivnslib._checks import whole_number
from ivnslib.ivns import GVNS, IVNS, VARIANTS
from ivnslib.neighborhoods import Neighborhood
from ivnslib.plots import png
from ivnslib.problem import Instance, Schedule
from ivnslib.tracing import Trace, trace
from ivnslib.widgets import _menus as menus
from ivnslib.widgets._snapshot import pseudocode, snapshot
from ivnslib.widgets._web import LIMITS, View, instance_json, page, run_json, to_json

__all__ = ["Stepper", "snapshot"]


class Stepper:
    """Step or play through searches side by side, and try exchanges by hand.

    `instances`, `orders` and `algorithms` map the names in the menus to their values. `start`,
    `escape`, `targets` and `outer` replace each algorithm's; an order starts at random by default.
    Traces, in place of instances, are shown as they are. On GitHub it shows its `snapshot`.
    """

    def __init__(
        self,
        instances: Instance | Trace | Sequence[Trace] | Mapping[str, Instance | Trace],
        orders: Mapping[str, Sequence[Neighborhood]] | None = None,
        *,
        start: str | Schedule | None = None,
        escape: Any = None,
        seed: int = 0,
        max_iterations: int = 3,
        compare: bool = False,
        step: int = 0,
        algorithms: str | IVNS | Sequence[str | IVNS] | Mapping[str, str | IVNS] | None = None,
        targets: str | None = None,
        outer: str | None = None,
    ) -> None:
        named = menus.by_name("instances", instances)
        settings = {"start": start, "escape": escape, "targets": targets, "outer": outer}
        settings = {name: value for name, value in settings.items() if value is not None}
        self._has_menus = not all(isinstance(each, Trace) for each in named.values())
        if self._has_menus:
            own = menus.own_algorithms(orders, algorithms, settings)
            runs = menus.first_runs(named, own, seed=seed, max_iterations=max_iterations)
        elif orders or algorithms or settings or (seed, max_iterations) != (0, 3):
            raise ValueError("a trace has its own algorithm and settings; give them to `trace`")
        else:
            runs, named = named, {name: run.instance for name, run in named.items()}
        self._instances: dict[str, Instance] = named
        self._own = {name: run.algorithm for name, run in runs.items()}
        self._algorithms = self._own | VARIANTS | {"GVNS": GVNS} | self._own  # own ones first
        self._shown = [(menus.choice_of(name, run, named), run) for name, run in runs.items()]
        if self._has_menus and algorithms is None:
            self._shown = [self._shown[0], self._shown[-1]] if compare else self._shown[:1]
        self._setup = {
            "instances": [instance_json(*each) for each in named.items()],
            "algorithms": [menus.entry_of(*each, named) for each in self._algorithms.items()],
            "hasMenus": self._has_menus,
            "pseudocode": {outer: pseudocode(outer) for outer in ("machines", "neighborhoods")},
            "most": LIMITS,
        }
        self._view = View(
            setup=to_json(self._setup),
            choices=[choice for choice, _ in self._shown],
            answer=to_json({"runs": [run_json(*each) for each in self._shown]}),
            step=min(whole_number("step", step, 0), max(len(r.steps) for _, r in self._shown) - 1),
        )
        self._view.observe(self._answer, "choices")

    def save(self, path: AnyPath, *, seeds: Iterable[int] = (), title: str = "") -> None:
        """Write one HTML file that opens at what is shown now, and needs no Python or network.

        The page runs the search itself. Of what it cannot run, such as your own code, it holds
        the steps: on each instance, for the seed that is shown and for `seeds`.
        """
        if not isinstance(seeds, Iterable):
            raise ValueError(f"seeds must be a list of whole numbers, not {seeds!r}")
        choices, runs = [c for c, _ in self._shown], [run_json(*each) for each in self._shown]
        seeds = {int(choices[0]["seed"]), *(whole_number("a seed", seed, 0) for seed in seeds)}
        for name, label, seed in product(self._own, self._instances, sorted(seeds)):
            algorithm, instance = self._own[name], self._instances[label]
            choice = choices[0] | menus.settings_of(algorithm)
            choice |= {"algorithm": name, "instance": label, "seed": str(seed)}
            if not menus.can_start(algorithm, instance):
                choice["start"] = "lpt"
            large = len(instance) > LIMITS["jobs"] or instance.machines > LIMITS["machines"]
            if self._has_menus and (large or menus.is_python(algorithm)) and choice not in choices:
                runs.append(run_json(choice, self._trace(choice)))
        data = {"setup": self._setup, "choices": choices, "step": self._view.step, "runs": runs}
        with replacing(path) as scratch:
            scratch.write_bytes(page(title, data).encode("utf-8", "replace"))

    def _trace(self, choice: menus.Choice) -> Trace:
        instance, seed = self._instances[choice["instance"]], int(choice["seed"])
        starters = [self._algorithms[choice["algorithm"]], *self._own.values()]
        algorithm = menus.with_settings(starters[0], choice, menus.given_start(starters, instance))
        return trace(instance, None, algorithm, seed=seed, max_iterations=int(choice["iterations"]))

    def _answer(self, change: Any) -> None:
        try:
            shown = [(choice, self._trace(choice)) for choice in change.new]
            self._view.answer = to_json({"runs": [run_json(*each) for each in shown]})
            self._shown = shown
        except Exception as error:  # from a user's code; JupyterLab would only log it
            failure = f"{type(error).__name__}: {error}"
            self._view.answer = to_json({"runs": [], "error": failure, "choices": change.new})

    def _repr_mimebundle_(self, **options: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        live, metadata = self._view._repr_mimebundle_(**options) or ({}, {})  # Colab needs both
        runs = {choice["algorithm"]: run for choice, run in self._shown}
        is_own = [run.algorithm for _, run in self._shown] == [self._own.get(n) for n in runs]
        still = png(snapshot(runs if is_own else [run for _, run in self._shown], self._view.step))
        return live | {"text/plain": "Stepper", "image/png": still}, metadata
