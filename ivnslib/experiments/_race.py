"""A fair race: every algorithm gets the same instances, the same seeds and the same work."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from ivnslib import stats
from ivnslib._checks import choice, number, whole_number
from ivnslib.experiments import _entrants
from ivnslib.experiments._fingerprint import edits_not_loaded, of_instance
from ivnslib.experiments._runner import run_experiment
from ivnslib.problem import Instance
from ivnslib.search import Algorithm

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = "osD^vPX*"
_UNPROVED = "the optimum is not proved, and the excess is over a lower bound"
_proved: dict[str, tuple[float, bool]] = {}  # an instance's lower bound, and whether it is met


@dataclass(frozen=True, repr=False)
class Race:
    """`runs` has a row for each run, with its `max_work` and `excess`.

    A difference of excess within `margin` is a tie. `notes` say what a reader must know.
    """

    runs: pd.DataFrame
    margin: float
    notes: tuple[str, ...]

    @cached_property
    def table(self) -> pd.DataFrame:
        """The mean excess, in percent: a row for each algorithm, and a column for each budget."""
        return self.runs.pivot_table("excess", "algorithm", "max_work", sort=False)

    @property
    def verdicts(self) -> pd.DataFrame:
        """Each of the other algorithms, compared with the first."""
        first, *others = self.table.index
        return self.compare([(other, first) for other in others])

    def compare(self, pairs: Iterable[tuple[str, str]]) -> pd.DataFrame:
        """`stats.compare` of each (algorithm, rival) at each budget, paired by instance."""
        excess = self.runs.pivot_table("excess", "instance", ["algorithm", "max_work"])
        table, differences = self.table, {}
        for pair in pairs:
            name, rival = (choice("algorithm", each, table.index) for each in pair)
            for budget in table.columns:
                differences[name, rival, budget] = excess[name, budget] - excess[rival, budget]
        found = stats.compare(differences, self.margin)
        return found.rename_axis(["algorithm", "rival", "max_work"])

    def outcomes(self, pairs: Iterable[tuple[str, str]] | None = None) -> pd.DataFrame:
        """Each verdict, with the instances won, tied and lost: a column for each budget."""
        found = self.verdicts if pairs is None else self.compare(pairs)
        cells: dict[int, dict[tuple[str, str], str]] = {}
        for (name, rival, budget), row in found.iterrows():
            score = f"{row['below']}-{row['tied']}-{row['above']}"
            cells.setdefault(budget, {})[name, rival] = f"{row['outcome']} {score}"
        return pd.DataFrame(cells).rename_axis(index=["algorithm", "rival"], columns="max_work")

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The mean excess against the work. The scale is logarithmic, but for its foot."""
        import matplotlib.pyplot as plt

        ax, table = ax or plt.subplots(figsize=(7.5, 3.6), layout="constrained")[1], self.table
        lines = []
        for place, name in enumerate(table.index):
            marker = _MARKERS[place % len(_MARKERS)]  # hollow, so that a tie hides no line
            lines += ax.plot(table.loc[name], marker=marker, fillstyle="none", clip_on=False)
        above_zero = table[table > 0].min().min()
        if (table > 0).all().all():
            ax.set_yscale("log")
        else:
            ax.set_yscale("symlog", linthresh=above_zero if above_zero > 0 else 1, linscale=0.4)
            ax.set_ylim(bottom=0)
        low, high = ax.get_ylim()
        ticks = [step * 10.0**power for power in range(-6, 4) for step in (1, 2, 5)]
        ticks = [tick for tick in ticks if max(low, 0.8 * above_zero) <= tick <= high]
        if len(ticks) < 2:  # too narrow a range for a log scale
            ax.set_yscale("linear")
        else:
            ax.set_yticks([0, *ticks] if low == 0 else ticks)
        ax.yaxis.set_major_formatter("{x:g}")
        ax.set_xscale("log")
        ax.minorticks_off()
        ax.set_xticks(table.columns, [f"{budget:,}" for budget in table.columns])
        ax.set(xlabel="work", ylabel=f"mean excess over {self._reference}, %")
        ax.legend(lines, table.index, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        return ax

    @property
    def _reference(self) -> str:
        return "a lower bound" if any(_UNPROVED in note for note in self.notes) else "the optimum"

    def __repr__(self) -> str:
        parts = [
            f"Mean excess over {self._reference}, in percent:",
            self.table.round(3).to_string(),
        ]
        if len(self.table) > 1:
            heading = f"\nAgainst {self.table.index[0]}, with the instances won-tied-lost:"
            parts += [heading, self.outcomes().droplevel("rival").to_string()]
        return "\n".join([*parts, *(f"\n{note}" for note in self.notes)])


def race(
    instances: Iterable[Instance] | Mapping[str, Instance],
    algorithms: Iterable[str | Algorithm] | Mapping[str, str | Algorithm],
    budgets: Iterable[int],
    seeds: Iterable[int] = (0,),
    *,
    margin: float = 0.005,
    **options: Any,
) -> Race:
    """Run every algorithm on every instance, once for each budget of work and each seed.

    A run's *excess* is the percentage by which it ends above the optimum, which `auto` proves.
    An algorithm that fails, or does not keep to a budget, raises an error. `options`, such as
    `workers` and `checkpoint`, go to `run_experiment`.

    >>> from ivnslib.generators import uniform
    >>> instances = [uniform(25, 10, low=100, high=400, seed=seed) for seed in range(12)]
    >>> race(instances, ["LPT", "GVNS"], [10_000], workers=1).verdicts["outcome"].tolist()
    ['better']
    """
    margin = number("margin", margin, 0)
    limits = {whole_number("a budget", each, 1) for each in _entrants.listed("budgets", budgets)}
    labelled, seeds = _entrants.labelled_instances(instances), _entrants.listed("seeds", seeds)
    named, notes = _entrants.on_equal_terms(_entrants.named_algorithms(algorithms), by_work=True)
    if {"max_work", "time_limit", "max_iterations"} & set(options):
        raise ValueError(
            "a race has only its budgets of work; for other limits, use run_experiment"
        )
    if others := ", ".join(_entrants.in_other_units(named)):
        notes.append(f"The work of {others} counts other steps than that of IVNS: budgets differ.")
    options = {"min_seconds": 0, "progress": False, **options}

    parts = []
    for budget in sorted(limits):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="ivnslib")  # here, each one is an error
            runs = run_experiment(labelled, named, seeds, max_work=budget, **options)
        for row in runs[runs["error"] != ""].itertuples():
            raise ValueError(f"{row.algorithm} failed on {row.instance}: {row.error}")
        if fault := _entrants.budget_fault(runs, budget):
            raise ValueError(f"the race would not be fair: {fault}")
        parts.append(runs.assign(max_work=budget))
    runs = pd.concat(parts, ignore_index=True)
    runs.attrs = {}  # pandas would copy them at every step
    notes += _entrants.slow_units(runs) + edits_not_loaded(named.values())

    exact = _optima(labelled, options)
    if unproved := (~exact["optimal"]).sum():
        notes.append(f"On {unproved} of the {len(exact)} instances {_UNPROVED}.")
    return Race(runs.assign(excess=excess(runs, exact)), margin, tuple(notes))


def _optima(instances: dict[str, Instance], options: dict[str, Any]) -> pd.DataFrame:
    """What `auto` proves of each instance. One that an earlier race has met is not solved again."""
    keys = {label: of_instance(instance) for label, instance in instances.items()}
    if new := {label: instances[label] for label, key in keys.items() if key not in _proved}:
        for run in run_experiment(new, ["auto"], **options).itertuples():
            if run.error:
                raise ValueError(f"auto failed on {run.instance}: {run.error}")
            _proved[keys[run.instance]] = run.lower_bound, run.optimal
    rows = [(label, *_proved[key]) for label, key in keys.items()]
    return pd.DataFrame(rows, columns=["instance", "lower_bound", "optimal"])


def excess(runs: pd.DataFrame, exact: pd.DataFrame) -> pd.Series:
    """By how many percent each run's makespan is above its instance's `lower_bound` in `exact`."""
    best = runs["instance"].map(exact.set_index("instance")["lower_bound"])
    return (100 * (runs["makespan"] / best - 1)).where(best > 0, 0)
