"""The paper's claims as comparisons of algorithms, and the rules that turn those into verdicts.

Each function takes a table from `run_experiment` in which the ten algorithms of the paper have run
once on each instance of a grid. docs/paper.md gives the reasons for the rules.
"""

from typing import Any, NamedTuple

import pandas as pd

from ivnslib import stats
from ivnslib.experiments.paper import EARLIER, PROPOSED, SIZE, papers_ratio, resampled

__all__ = ["comparisons", "judge", "pattern"]

_QUALITY, _BY_SIZE, _WORK, _CPU = "makespan", "makespan by size", "work", "CPU time"
_COLUMNS = {_QUALITY: "ratio", _BY_SIZE: "ratio", _WORK: "work", _CPU: "cpu_seconds"}
# In percent of the bound, or of the rival's mean work or time.
_MARGINS = {_QUALITY: 0.005, _BY_SIZE: 0.005, _WORK: 10, _CPU: 20}
_EXCEPTED_SIZE = (10, 20)  # the paper itself makes an exception of it

_RECONSTRUCTED = ["SA", "GA", "MVNS"]
_R, _H = ["RIVNS1", "RIVNS2"], ["HIVNS1", "HIVNS2"]
_SAME_LOOP = ["MVNS", "HIVNS", "RIVNS", *_H]  # only among these has work one meaning
_SEARCHES = [*_SAME_LOOP, "SA", "GA"]


class _Claim(NamedTuple):
    """That each of `firsts` "beats", is "no worse" than, or is the "same" as each of `rivals`."""

    name: str
    kind: str
    measure: str
    firsts: list[str]
    rivals: list[str]


_CLAIMS = [
    _Claim("1. The new variants beat all earlier ones", "beats", _QUALITY, PROPOSED, EARLIER),
    _Claim("2. They are no worse on any size but 10 x 20", "no worse", _BY_SIZE, PROPOSED, EARLIER),
    _Claim("3. RIVNS1 and RIVNS2 have the same mean", "same", _QUALITY, ["RIVNS1"], ["RIVNS2"]),
    _Claim("4a. HIVNS2 beats HIVNS1 in makespan", "beats", _QUALITY, ["HIVNS2"], ["HIVNS1"]),
    _Claim("4b. HIVNS2 beats HIVNS1 in work", "beats", _WORK, ["HIVNS2"], ["HIVNS1"]),
    _Claim("4b. HIVNS2 beats HIVNS1 in CPU time", "beats", _CPU, ["HIVNS2"], ["HIVNS1"]),
    _Claim("5a. The fifth neighborhood helps, from LPT", "beats", _QUALITY, ["HIVNS1"], ["HIVNS"]),
    _Claim(
        "5b. The fifth neighborhood helps, from random", "beats", _QUALITY, ["RIVNS1"], ["RIVNS"]
    ),
    _Claim("6. RIVNS1 and RIVNS2 take the least work", "beats", _WORK, _R, _SAME_LOOP),
    _Claim("6. RIVNS1 and RIVNS2 take the least CPU time", "beats", _CPU, _R, _SEARCHES),
]


def comparisons(runs: pd.DataFrame) -> pd.DataFrame:
    """Every comparison that a claim needs, as `stats.compare` judges it."""
    other_sizes = set(runs.groupby(SIZE).groups) - {_EXCEPTED_SIZE}
    measures = [measure for measure in _COLUMNS if other_sizes or measure != _BY_SIZE]
    return pd.concat([_compare_by(measure, runs) for measure in measures], ignore_index=True)


def _compare_by(measure: str, runs: pd.DataFrame) -> pd.DataFrame:
    column = _COLUMNS[measure]
    table = runs.pivot(index=[*SIZE, "instance"], columns="algorithm", values=column)
    parts = {"all": table}
    if measure == _BY_SIZE:
        sizes = [(size, part) for size, part in table.groupby(SIZE) if size != _EXCEPTED_SIZE]
        parts = {f"{machines} x {jobs}": part for (machines, jobs), part in sizes}
    pairs = set()
    for claim in _CLAIMS:
        if claim.measure == measure:
            pairs |= {(first, rival) for first in claim.firsts for rival in claim.rivals}

    differences = {}
    for size, part in parts.items():
        for first, rival in sorted(pairs):
            unit = 1 if column == "ratio" else part[rival].mean()
            difference = part[first].to_numpy() - part[rival].to_numpy()
            differences[measure, first, rival, size] = 100 * difference / unit
    found = stats.compare(differences, _MARGINS[measure])

    # A claim must win all of its comparisons and can lose any one. So only losses are corrected.
    won = (found["outcome"] == "undecided") & (found["p"] < stats.ALPHA) & (found["mean"] < 0)
    found.loc[won, "outcome"] = "better"
    return found.rename_axis(["measure", "first", "rival", "size"]).reset_index()


def judge(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each claim: its verdict, the comparison that is worst for it, and two checks."""
    found = comparisons(runs)
    by_papers_mean = comparisons(runs.assign(ratio=papers_ratio(runs)))
    rows = []
    for claim in _CLAIMS:
        own = _evidence(claim, found)
        verdict = _verdict(claim.kind, own)
        without = own[~own["rival"].isin(_RECONSTRUCTED)]
        rows.append(
            {
                "claim": claim.name,
                "verdict": verdict,
                **_worst(own, verdict),
                "without the reconstructed SA, GA, MVNS": _verdict(claim.kind, without),
                "with the paper's mean": _verdict(claim.kind, _evidence(claim, by_papers_mean)),
            }
        )
    return pd.DataFrame(rows)


def _worst(found: pd.DataFrame, verdict: str) -> dict[str, Any]:
    if found.empty:
        return {"worst comparison": "none", "below": 0, "tied": 0, "above": 0}
    deciding = found[found["outcome"] == {"does not hold": "worse", "tie": "tie"}.get(verdict)]
    worst = found.loc[(deciding if len(deciding) else found)["mean"].idxmax()]
    where = "" if worst["size"] == "all" else f" at {worst['size']}"
    pair = f"{worst['first']} - {worst['rival']}{where}"
    numbers = worst[["low", "high", "p", "below", "tied", "above"]]
    return {"worst comparison": pair, "effect": worst["mean"], **numbers}


def _evidence(claim: _Claim, found: pd.DataFrame) -> pd.DataFrame:
    about = found["first"].isin(claim.firsts) & found["rival"].isin(claim.rivals)
    return found[about & (found["measure"] == claim.measure)]


def _verdict(kind: str, found: pd.DataFrame) -> str:
    """What a claim's comparisons say together."""
    seen = set(found["outcome"])
    if not seen:
        return "cannot be judged"
    if "worse" in seen or (kind == "same" and "better" in seen):
        return "does not hold"
    if kind == "same":
        return "holds" if seen == {"tie"} else "undecided"
    if kind == "no worse":
        in_doubt = (found["above"] > 0) & (found["high"] > _MARGINS[_BY_SIZE])
        return "undecided" if in_doubt.any() else "holds"
    if seen == {"better"}:
        return "holds"
    return "tie" if "tie" in seen else "undecided"


def pattern(runs: pd.DataFrame) -> pd.Series:
    """For each observation of the paper, the percentage of resampled studies that make it.

    Like the paper, a study has 10 draws of each size, and prints 4 decimals. On a grid without
    10 x 20, the two observations that need it are NaN.
    """
    by_size = resampled(runs, "ratio", draws=10)
    ratio = by_size.groupby("study").mean().round(4)
    work = resampled(runs, "work", draws=10).groupby("study").mean()

    def below(table: pd.DataFrame, firsts: list[str], rivals: list[str]) -> pd.Series:
        return table[firsts].max(axis=1) < table[rivals].min(axis=1)

    seen = pd.DataFrame({"RIVNS1 equals RIVNS2": ratio["RIVNS1"] == ratio["RIVNS2"]})
    seen["R beats H"] = below(ratio, _R, _H)
    seen["only H loses at 10 x 20"] = seen["these three together"] = float("nan")
    if _EXCEPTED_SIZE in runs.groupby(SIZE).groups:
        small = by_size.loc[_EXCEPTED_SIZE].round(4)
        loses = small.gt(small[EARLIER].min(axis=1), axis=0)
        seen["only H loses at 10 x 20"] = loses[_H].any(axis=1) & ~loses[_R].any(axis=1)
        seen["these three together"] = seen.iloc[:, :3].all(axis=1)
    seen["the new beat all earlier ones"] = below(ratio, PROPOSED, EARLIER)
    seen["HIVNS2 beats HIVNS1"] = ratio["HIVNS2"] < ratio["HIVNS1"]
    seen["(the reverse)"] = ratio["HIVNS2"] > ratio["HIVNS1"]
    seen["H takes more work than R"] = below(work, _R, _H)
    return (100 * seen.mean()).round(1).rename_axis("observation")
