"""The stepper's Python end: its menus, and the runs that they choose."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any

from ivnslib._atomic import AnyPath, replacing
from ivnslib._checks import whole_number
from ivnslib.ivns import IVNS, ORDER_1, ORDER_2
from ivnslib.neighborhoods import SHAPES, Neighborhood
from ivnslib.plots import png
from ivnslib.problem import Instance, Schedule
from ivnslib.tracing import Trace, trace
from ivnslib.widgets._book import to_json, write_book
from ivnslib.widgets._still import snapshot
from ivnslib.widgets._story import PSEUDOCODE
from ivnslib.widgets._web import View, page


class Stepper:
    """Step or play through a search, try exchanges by hand, and set a second order beside it.

    `instances` and `orders` map the names in the menus to their values. `start` is "lpt",
    "random", or a schedule of one of the instances. Where widgets do not run, as on GitHub, the
    stepper shows its `snapshot` instead.
    """

    def __init__(
        self,
        instances: Instance | Mapping[str, Instance],
        orders: Mapping[str, Sequence[Neighborhood]] | None = None,
        *,
        start: str | Schedule = "random",
        escape: str = "restart",
        seed: int = 0,
        max_iterations: int = 3,
        compare: bool = False,
        step: int = 0,
    ) -> None:
        instances = {"jobs": instances} if isinstance(instances, Instance) else instances
        orders = orders or {"order 1": ORDER_1, "order 2": ORDER_2}
        _check_menus(instances, orders)
        self._instances = list(instances.values())
        self._orders = [IVNS(order).order for order in orders.values()]
        self._given = start if isinstance(start, Schedule) else None
        self._max_iterations = max_iterations
        escape = str(IVNS(escape=escape).escape)
        self._escapes = list(dict.fromkeys(["restart", "random", "shake", "none", escape]))
        self._setup = {
            "instances": [str(name) for name in instances],
            "orders": [str(name) for name in orders],
            "starts": [self._starts_of(instance) for instance in self._instances],
            "escapes": self._escapes,
            "shapes": SHAPES,
            "pseudocode": PSEUDOCODE,
        }
        choice = {
            "instance": self._first_instance(),
            "order": 0,
            "beside": len(orders) - 1 if compare else None,
            "start": "given" if self._given else IVNS(start=start).start,
            "escape": escape,
            "seed": str(whole_number("seed", seed, 0)),
        }
        self._shown = self._runs(choice)
        last = max(len(run.steps) for run in self._shown.values()) - 1
        self._view = View(
            setup=to_json(self._setup),
            book=to_json(write_book(self._shown)),
            choice=choice,
            step=min(whole_number("step", step, 0), last),
        )
        self._view.observe(self._answer, "choice")

    def save(self, path: AnyPath, *, seeds: Iterable[int] = (), title: str = "") -> None:
        """Write the stepper as one HTML file, which needs no Python and no network.

        It opens at what is shown now, and holds a run for every choice in the menus. Its seeds
        are the one shown and `seeds`.
        """
        if not isinstance(seeds, Iterable):
            raise ValueError(f"seeds must be a list of whole numbers, not {seeds!r}")
        choice = self._view.choice
        every_seed = {int(choice["seed"]), *(whole_number("a seed", seed, 0) for seed in seeds)}
        offered = [str(seed) for seed in sorted(every_seed)]
        runs = {}
        for number, instance in enumerate(self._instances):
            orders, starts = range(len(self._orders)), self._starts_of(instance)
            for settings in product([number], orders, starts, self._escapes, offered):
                runs[_key(*settings)] = self._trace(*settings)
        data = {
            "setup": self._setup | {"seeds": offered},
            "book": write_book(runs),
            "choice": choice,
            "step": self._view.step,
        }
        text = page(title or "Variable neighborhood search, step by step", to_json(data))
        with replacing(path) as scratch:
            scratch.write_bytes(text.encode("utf-8", "replace"))

    def _starts_of(self, instance: Instance) -> list[str]:
        given = self._given.instance if self._given else None
        if given and (given.times, given.machines) == (instance.times, instance.machines):
            return ["given", "lpt", "random"]
        return ["lpt", "random"]

    def _first_instance(self) -> int:
        for number, instance in enumerate(self._instances):
            if self._given is None or "given" in self._starts_of(instance):
                return number
        raise ValueError("start is a schedule of other times or machines than any of the instances")

    def _trace(self, instance: int, order: int, start: str, escape: str, seed: str) -> Trace:
        first = self._given if self._given and start == "given" else start
        return trace(
            self._instances[instance],
            algorithm=IVNS(self._orders[order], first, escape),
            seed=int(seed),
            max_iterations=self._max_iterations,
        )

    def _runs(self, choice: Mapping[str, Any]) -> dict[str, Trace]:
        """The run that the menus choose, and the one beside it."""
        runs = {}
        for order in (choice["order"], choice["beside"]):
            if order is not None:
                settings = choice["instance"], order, choice["start"], choice["escape"]
                runs[_key(*settings, choice["seed"])] = self._trace(*settings, choice["seed"])
        return runs

    def _answer(self, change: Any) -> None:
        try:
            runs = self._runs(change.new)
            book = write_book(runs)
        except Exception as error:  # from a user's neighborhood; JupyterLab would only log it
            failure = f"{type(error).__name__}: {error}"
            self._view.book = to_json({"runs": {}, "error": failure, "choice": change.new})
        else:
            self._shown, self._view.book = runs, to_json(book)

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        live, _ = self._view._repr_mimebundle_(**options) or ({}, {})
        still = png(snapshot(list(self._shown.values()), self._view.step))
        return {**live, "text/plain": "Stepper", "image/png": still}


def _key(*settings: int | str) -> str:
    """The name of a run in a book; `keyOf` in stepper.js spells it the same way."""
    return "/".join(map(str, settings))


def _check_menus(instances: Any, orders: Any) -> None:
    wanted = "instances must be an Instance, or a dict of name to Instance"
    if not isinstance(instances, Mapping):
        raise ValueError(f"{wanted}, not {type(instances).__name__}")
    if not instances:
        raise ValueError(f"{wanted}, but it is empty")
    for name, instance in instances.items():
        if not isinstance(instance, Instance):
            raise ValueError(f"{wanted}, but {name!r} is a {type(instance).__name__}")
    if not isinstance(orders, Mapping):
        raise ValueError('orders must be a dict of name to order, such as {"moves": ["move"]}')
