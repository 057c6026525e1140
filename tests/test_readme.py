"""The README's numbers are those of the committed tables, however its sentences go."""

import re
import shlex
from itertools import pairwise
from math import ceil, floor

import papermill
from pages import ROOT

from ivnslib.experiments import load_table
from ivnslib.experiments.paper import EARLIER, PROPOSED, PUBLISHED


def table(name):
    return load_table(ROOT / f"data/results/{name}.csv")


def text_of(name):
    return (ROOT / name).read_text(encoding="utf-8")


RESULTS = text_of("README.md").split("\n## Results\n")[1].split("\n## ")[0]
MEANS = table("means").set_index("algorithm")


def test_the_table_of_means():
    printed = dict(re.findall(r"(\w+)\)? \| (\d\.\d{4})", RESULTS))
    names = [*EARLIER, *PROPOSED, "optimum"]
    assert printed == {name: f"{MEANS.loc[name, 'mean of ratios']:.4f}" for name in names}


def test_every_number_in_the_prose_comes_from_a_measurement():
    instances = table("table1")["instances"].sum()
    assert set(MEANS.loc[["RIVNS", "RIVNS1", "RIVNS2"], "optima found"]) == {instances}
    fresh = table("spread").query("algorithm == 'RIVNS1'")["mean of ratios"]
    assert fresh.min() < PUBLISHED < fresh.max()
    descents = table("runs").query("algorithm == 'RIVNS1'")["iterations"].max()
    factors = table("choices_by_loop").set_index(["outer", "choice"])["30000"]
    textbook = factors["neighborhoods", "order"]
    measured = {instances, PUBLISHED, descents, floor(textbook), ceil(textbook)}
    measured |= {round(factors["machines", "order"], 1), round(factors["machines", "targets"])}
    # The public instances are not ours to ship, so their tables are those of the docs.
    proved = re.search(r"\| \*\*`auto`\*\* \| \*\*\d+\*\* \| \*\*(\d+)", text_of("docs/auto.md"))[1]
    measured |= {proved, gain_of_gvns()[1]}

    prose = re.sub(r"^\|.*|^!.*|\]\(.*?\)|order [12]", "", RESULTS, flags=re.MULTILINE)
    assert set(re.findall(r"\b\d+(?:\.\d+)?\b", prose)) == set(map(str, measured))


def gain_of_gvns():
    """The best rival at equal time, and how many percent more optima GVNS finds."""
    row = r"^\| (HIVNS1|RIVNS1|MVNS|SA|GVNS) \| \d+ \| \d+ \| \d+ \| (\d+) \|"
    found = {name: int(n) for name, n in re.findall(row, text_of("docs/benchmarks.md"), re.M)}
    ours = found.pop("GVNS")
    assert len(found) == 4
    rival = max(found, key=found.get)
    return rival, round(100 * (ours / found[rival] - 1))


def test_gvns_is_compared_with_its_best_rival():
    assert f"than {gain_of_gvns()[0]}, the best" in " ".join(RESULTS.split())


def test_the_two_main_claims_hold_under_no_reading():
    for name in ("readings", "readings_least_loaded"):
        main = table(name).query("claim.str.match('1|4a')")
        assert len(main) == 12 and "holds" not in set(main["verdict"])
    assert "do not confirm its two main conclusions" in RESULTS


def test_the_papermill_command_sets_parameters_that_exist():
    (command,) = re.findall(r"^papermill (.*)", text_of("README.md"), re.M)
    notebook, *words = shlex.split(command)
    names = {name for flag, name in pairwise(words) if flag == "-p"}
    assert names and names <= set(papermill.inspect_notebook(str(ROOT / notebook)))
