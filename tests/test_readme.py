"""The README's numbers are those of the committed tables, however its sentences go."""

import re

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
    factors = table("choices").set_index("choice")["30000"].round(1)
    # The public instances are not ours to ship, so their tables are those of the docs.
    proved = re.search(r"\| \*\*`auto`\*\* \| \*\*\d+\*\* \| \*\*(\d+)", text_of("docs/auto.md"))[1]
    measured = {instances, PUBLISHED, descents, factors["order"], factors["targets"], proved}

    prose = re.sub(r"^\|.*|\]\(.*?\)", "", RESULTS, flags=re.MULTILINE)
    assert set(re.findall(r"\b\d+(?:\.\d+)?\b", prose)) == set(map(str, measured))


def test_gvns_finds_twice_the_optima_of_rivns1():
    rows = re.findall(r"^\| (RIVNS1|GVNS) \| \d+.*? \| (\d+)", text_of("docs/benchmarks.md"), re.M)
    found = dict(rows[:2])
    assert "twice" in RESULTS and 2 <= int(found["GVNS"]) / int(found["RIVNS1"]) < 2.2
