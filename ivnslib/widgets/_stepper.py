"""The stepper's Python end. In a notebook it makes every run; a saved page makes its own."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from ivnslib._atomic import AnyPath, replacing
from ivnslib._checks import whole_number
from ivnslib.ivns import GVNS, IVNS, ORDER_1, ORDER_2, VARIANTS
from ivnslib.neighborhoods import Neighborhood
from ivnslib.plots import png
from ivnslib.problem import Instance, Schedule
from ivnslib.tracing import Trace, trace
from ivnslib.widgets._menus import Choice, by_name, can_start, is_python, settings_of, with_settings
from ivnslib.widgets._snapshot import PSEUDOCODE, snapshot
from ivnslib.widgets._to_json import algorithm_json, instance_json, run_json
from ivnslib.widgets._web import MOST_JOBS, MOST_MACHINES, View, page, to_json


class Stepper:
    """Step or play through searches side by side, and try exchanges by hand.

    `instances`, `orders` and `algorithms` map the names in the menus to their values. `start`,
    `escape` and `targets` replace those of each algorithm; an order starts at random by default.
    In place of instances, give traces to show just those. Where widgets do not run, as on GitHub,
    the stepper shows its `snapshot` instead.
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
    ) -> None:
        named = by_name("instances", instances)
        settings = {"start": start, "escape": escape, "targets": targets}
        settings = {name: value for name, value in settings.items() if value is not None}
        has_menus = not all(isinstance(each, Trace) for each in named.values())
        if has_menus:
            runs = _first_runs(named, orders, algorithms, settings, seed, max_iterations)
        elif orders or algorithms or settings or (seed, max_iterations) != (0, 3):
            raise ValueError("a trace has its own algorithm and settings; give them to `trace`")
        else:
            runs, named = named, {name: run.instance for name, run in named.items()}
        self._instances: dict[str, Instance] = named
        self._own = {name: run.algorithm for name, run in runs.items()}
        self._algorithms = self._own | VARIANTS | {"GVNS": GVNS} | self._own  # own ones first
        self._shown = [(self._choice(name, run), run) for name, run in runs.items()]
        if has_menus and algorithms is None:
            self._shown = [self._shown[0], self._shown[-1]] if compare else self._shown[:1]
        self._setup = {
            "instances": [instance_json(*each) for each in named.items()],
            "algorithms": [algorithm_json(*each, named) for each in self._algorithms.items()],
            "hasMenus": has_menus,
            "pseudocode": PSEUDOCODE,
            "most": {"jobs": MOST_JOBS, "machines": MOST_MACHINES},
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
        choices, stored = [choice for choice, _ in self._shown], list(self._shown)
        seeds = {int(choices[0]["seed"]), *(whole_number("a seed", seed, 0) for seed in seeds)}
        for name, label, seed in product(self._own, self._instances, sorted(seeds)):
            algorithm, instance = self._own[name], self._instances[label]
            is_large = len(instance) > MOST_JOBS or instance.machines > MOST_MACHINES
            choice = choices[0] | settings_of(algorithm)
            choice |= {"algorithm": name, "instance": label, "seed": str(seed)}
            if not can_start(algorithm, instance):
                choice["start"] = "lpt"
            needs_python = self._setup["hasMenus"] and (is_python(algorithm) or is_large)
            if needs_python and choice not in choices:
                stored.append((choice, self._trace(choice)))
        runs = [run_json(*each) for each in stored]
        data = {"setup": self._setup, "choices": choices, "step": self._view.step, "runs": runs}
        text = page(title or "Variable neighborhood search, step by step", to_json(data))
        with replacing(path) as scratch:
            scratch.write_bytes(text.encode("utf-8", "replace"))

    def _choice(self, name: str, run: Trace) -> Choice:
        label = next(label for label, each in self._instances.items() if each is run.instance)
        numbers = {"seed": str(run.seed), "iterations": str(run.max_iterations or 100)}
        return {"instance": label, "algorithm": name} | numbers | settings_of(run.algorithm)

    def _trace(self, choice: Choice) -> Trace:
        algorithm = with_settings(self._algorithms[choice["algorithm"]], choice)
        instance, seed = self._instances[choice["instance"]], int(choice["seed"])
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
        runs = {}
        for place, (choice, run) in enumerate(self._shown, 1):
            name = choice["algorithm"]
            name += "" if run.algorithm is self._algorithms[name] else ", changed"
            runs[f"{name} ({place})" if name in runs else name] = run
        picture = png(snapshot(runs, self._view.step))
        return live | {"text/plain": "Stepper", "image/png": picture}, metadata


def _first_runs(
    instances: dict[str, Any], orders: Any, algorithms: Any, settings: Any, seed: int, most: int
) -> dict[str, Trace]:
    """A run of each algorithm, on the first instance that they all can start on."""
    for name, instance in instances.items():
        if not isinstance(instance, Instance):
            wanted = "instances must be an Instance, or a dict of name to Instance, or only traces"
            raise ValueError(f"{wanted}, but {name!r} is a {type(instance).__name__}")
    if algorithms is None:
        orders = orders or {"order 1": ORDER_1, "order 2": ORDER_2}
        if not isinstance(orders, Mapping):
            raise ValueError('orders must be a dict of name to order, such as {"moves": ["move"]}')
        algorithms = {name: IVNS(order, "random") for name, order in orders.items()}
    elif orders:
        raise ValueError("give orders or algorithms, not both: an algorithm has its own order")
    named = {}
    for name, each in by_name("algorithms", algorithms).items():
        algorithm = trace([1], 1, each).algorithm  # which refuses one that has no steps
        named[name] = replace(algorithm, **settings) if settings else algorithm
    if not isinstance(algorithms, Mapping):  # with other settings, HIVNS1 has another name
        named = by_name("algorithms", list(named.values()))
    for instance in instances.values():
        if all(can_start(algorithm, instance) for algorithm in named.values()):
            run: Any = {"seed": seed, "max_iterations": most}
            return {name: trace(instance, None, each, **run) for name, each in named.items()}
    raise ValueError("start is a schedule of other times or machines than any of the instances")
