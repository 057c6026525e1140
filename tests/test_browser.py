"""The stepper in a real browser: in JupyterLab, and as a saved file opened from file://."""

import json
import os
import random
import re
import secrets
import shutil
import socket
import subprocess
import sys
import time
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, product
from pathlib import Path
from urllib.parse import urlencode

import nbformat
import pytest
from playwright.sync_api import expect, sync_playwright
from reckless import Reckless

from ivnslib import IVNS, Exchange, Instance, Schedule, exchanges, paper_bound, trace
from ivnslib.generators import uniform
from ivnslib.ivns import ESCAPES, GVNS, ORDER_1, ORDER_2
from ivnslib.neighborhoods import SHAPES
from ivnslib.notebook import schedule_of
from ivnslib.widgets import Stepper

pytestmark = pytest.mark.browser

# LPT puts jobs 1, 2 and 4 on machine 0 (load 7), and jobs 0 and 3 on machine 1 (load 5).
JOBS = {"</script><b>": 3, "$b$": 3, "c": 2, "d": 2, "e": 2}
CELL = f"""
from ivnslib import Instance
from ivnslib.widgets import Stepper

def broken(schedule, source, target):
    raise KeyError("no such job")

orders = {{"order 1": {ORDER_1}, "swaps": ["exchange3", "exchange1"], "broken": [broken]}}
stepper = Stepper(Instance({JOBS}, 2), orders, start="lpt")
stepper
"""
NEXT_CELL = """print(f"seed {stepper._view.choices[0]['seed']}, step {stepper._view.step}")"""
# So that a test can open many links and read whole runs, without a navigation for each.
EXPOSE = """
openAddress();
window.stepper = stepper;
window.openLink = link => stepper.open(readAddress(`#${link}`, setup, saved.choices[0]).choices);
"""
OUTERS = ("machines", "neighborhoods")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def browser():
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert chromium, "install Chromium, or set CHROMIUM to its path"
    expect.set_options(timeout=20_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture(scope="module")
def tab(browser):
    """One for all the tests, since opening a tab takes longer than most of them."""
    with browser.new_page() as tab:
        yield tab


@pytest.fixture
def page(tab):
    tab.set_viewport_size({"width": 1400, "height": 1100})
    tab.emulate_media(color_scheme="light", reduced_motion="no-preference")
    return tab


@pytest.fixture
def opened(page, tmp_path):
    """Saves a stepper and opens the file, which must ask for nothing and log no error."""
    requests, errors, files = [], [], []
    listeners = {
        "request": lambda request: requests.append(request.url),
        "pageerror": lambda error: errors.append(error.message),
        "console": lambda message: errors.append(message.text),  # a blocked request, too
    }
    for event, listener in listeners.items():
        page.on(event, listener)

    def open_file(stepper, link="", **options):
        path = tmp_path / f"stepper{len(files)}.html"
        stepper.save(path, **options)
        path.write_text(path.read_text("utf-8").replace("\nopenAddress();", EXPOSE), "utf-8")
        files.append(path.as_uri())
        page.goto(path.as_uri() + link)
        return page.locator(".ivns-stepper")

    yield open_file
    for event, listener in listeners.items():
        page.remove_listener(event, listener)
    assert {url.partition("#")[0] for url in requests} == set(files)
    assert errors == []


@pytest.fixture
def notebook_url(tmp_path):
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    cells = [nbformat.v4.new_code_cell(source) for source in (CELL, NEXT_CELL)]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), tmp_path / "step.ipynb")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    token = secrets.token_hex()
    homes = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR")
    environment = os.environ | dict.fromkeys(homes, str(tmp_path / ".jupyter"))
    environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    flags = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}"),
        f"--IdentityProvider.token={token}",
        # Keep JupyterLab off the network.
        *("--LabApp.news_url=", "--LabApp.extension_manager=readonly"),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    command = [sys.executable, "-m", "jupyterlab", *flags]
    with subprocess.Popen(command, cwd=tmp_path, env=environment) as server:
        try:
            for _ in range(300):
                with socket.socket() as knock:
                    if knock.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.2)
            yield f"http://127.0.0.1:{port}/doc/tree/step.ipynb?token={token}"
        finally:
            server.terminate()


def press(view, name):
    view.get_by_role("button", name=name, exact=True).first.click()


def unfold(view):
    view.locator(".ivns-menus summary").click()


def plain(words):
    """The words without the shapes that the stepper adds to them, as in "move (1 for 0)"."""
    return re.sub(r" \(\d+ for \d+\)", "", words)


def bar(view, job):
    return view.locator(f'.ivns-chart [data-job="{job}"]')


def step_through(view):
    keyboard = view.page.keyboard
    expect(view).to_contain_text("HIVNS1: step 0 of 2")
    expect(view).to_contain_text("The search starts at makespan 7.")
    expect(view.locator(".ivns-job.ivns-problem")).to_have_count(3)

    press(view, "Forward")
    expect(view).to_contain_text("On this pair of machines, move found nothing.")
    expect(view).to_contain_text("exchange1 (1 for 1) takes job $b$ (time 3) from machine 0")
    expect(view.locator(".ivns-code .ivns-now")).to_contain_text("if allowed")
    expect(view.locator(".ivns-order li").first).to_have_text("✗ move (1 for 0)")
    expect(view.locator(".ivns-order .ivns-now")).to_have_text("✓ exchange1 (1 for 1)")
    expect(view.locator(".ivns-front text")).to_have_text(["load difference = 2", "d = 1", "d = 1"])
    expect(view.locator(".ivns-job.ivns-moved title")).to_have_text(["$b$: 3", "d: 2"])
    expect(view.locator(".ivns-problem")).to_have_count(0)  # 6 is the bound

    press(view, "Back")
    expect(view).to_contain_text("step 0 of 2")
    for key, number in (("ArrowRight", 1), ("End", 2), ("ArrowLeft", 1), ("Home", 0)):
        keyboard.press(key)
        expect(view).to_contain_text(f"step {number} of 2")


def play(view):
    view.get_by_label("Speed").press("ArrowRight")  # in a menu, too, this key steps
    expect(view).to_contain_text("step 1 of 2")
    view.get_by_label("Speed").select_option("fast")
    press(view, "Back")
    press(view, "Play")
    expect(view).to_contain_text("The makespan 6 meets the lower bound")
    expect(view.locator(".ivns-play")).to_have_text("Play")
    view.page.keyboard.press("Home")


def try_exchanges(view):
    words = view.locator(".ivns-words")
    bar(view, 4).click()
    view.locator('.ivns-chart [data-machine="1"] text').first.click()
    expect(words).to_contain_text("Not allowed. d = 2 equals the load difference, 7 − 5 = 2")
    expect(words).to_contain_text("gives back none, as move does.")
    press(view, "Clear")

    bar(view, 3).click()  # the order of the clicks does not matter
    bar(view, 1).click()
    expect(words).to_contain_text("✓ Allowed. d = 3 − 2 = 1 is above 0 and below the load")
    expect(words).to_contain_text("as exchange1 does. The search makes this very exchange next.")
    press(view, "Make it")
    expect(words).to_contain_text("Your exchange took the makespan from 7 to 6.")
    press(view, "Undo")
    expect(words).to_have_text("The search starts at makespan 7.")


def try_by_keyboard(view):
    keys = ["ArrowDown", "ArrowRight", "Enter", "ArrowDown", "Space"]  # the first job of each row
    for key in keys:
        view.page.keyboard.press(key)
    expect(view).to_contain_text("Not allowed. d = 3 − 3 = 0 is not above 0")
    view.page.keyboard.press("Escape")
    expect(view.locator(".ivns-picked")).to_have_count(0)
    expect(view).to_be_focused()


def names_stay_text(view):
    expect(bar(view, 0).locator("text")).to_have_text("</script><b>: 3")
    expect(view.get_by_role("button", name="</script><b>: 3")).to_be_visible()
    expect(view.locator(":is(.ivns-chart, .ivns-list) :is(b, script)")).to_have_count(0)


def use(view):
    step_through(view)
    play(view)
    try_exchanges(view)
    try_by_keyboard(view)
    names_stay_text(view)


@pytest.fixture
def lab(browser):
    with browser.new_page(viewport={"width": 1400, "height": 1100}) as page:
        yield page


def test_in_jupyterlab(lab, notebook_url):
    page = lab
    page.goto(notebook_url)
    expect(page.get_by_text("| Idle")).to_be_visible(timeout=90_000)
    cells, view = page.locator(".jp-Cell"), page.locator(".ivns-stepper")
    cells.first.locator(".cm-content").click()
    page.keyboard.press("Control+Enter")
    expect(view).to_be_visible(timeout=90_000)
    use(view)
    expect(cells.first).to_have_class(re.compile("jp-mod-active"))  # no key went to the notebook
    expect(page.get_by_text("Mode: Command")).to_be_attached()

    unfold(view)
    view.get_by_label("Algorithm").select_option("broken")
    expect(view.locator(".ivns-status")).to_have_text("KeyError: 'no such job'")
    view.get_by_label("Algorithm").select_option("order 1")
    view.get_by_label("Start").select_option("random")
    view.get_by_label("Escape").select_option("restart at random")
    press(view, "Compare")
    view.get_by_label("Algorithm").last.select_option("swaps")
    expect(view.locator(".ivns-heading")).to_have_text([re.compile("RIVNS1"), "swaps: step 0 of 2"])
    view.get_by_label("Seed").fill("12345")
    page.keyboard.press("Enter")
    run = trace(Instance(JOBS, 2), algorithm="RIVNS1", seed=12345, max_iterations=3)
    expect(view).to_contain_text(f"RIVNS1: step 0 of {len(run.steps) - 1}")
    expect(view.locator(".ivns-words").first).to_have_text(run.steps[0].explain())

    # Shift+Enter is still the notebook's, and Python knows what is shown.
    press(view, "Forward")
    cells.last.locator(".cm-content").click()
    page.keyboard.press("Control+Enter")
    expect(cells.last).to_contain_text("seed 12345, step 1")
    press(view, "Back")
    page.keyboard.press("Shift+Enter")
    expect(cells.last).to_have_class(re.compile("jp-mod-active"))


def test_in_the_saved_file(opened):
    instance = Instance(JOBS, 2)
    view = opened(Stepper({"</script><b>": instance}, start="lpt"), seeds=[7], title="</title><b>")
    expect(view.page).to_have_title("</title><b>")
    expect(view.get_by_label("Instance")).to_contain_text("</script><b>")
    use(view)


READ_CHART = """view => [
    [...view.querySelectorAll(".ivns-job")]
        .sort((one, other) => one.dataset.job - other.dataset.job)
        .map(job => job.querySelector("rect").getBoundingClientRect())
        .map(box => [box.x, box.y + box.height / 2, box.width]),
    view.querySelector(".ivns-axis").getBoundingClientRect().toJSON(),
    [...view.querySelectorAll(".ivns-load")].map(load => load.textContent),
    view.querySelector(".ivns-words").textContent,
]"""


@pytest.mark.parametrize(("escape", "link"), [("restart", ""), ("shake", "#algorithm=order+1")])
def test_every_step_is_drawn_as_the_library_has_it(opened, page, escape, link):
    instance = uniform(9, 4, seed=1)
    run = trace(instance, algorithm=IVNS(start="random", escape=escape), max_iterations=3)
    assert escape in {step.kind for step in run.steps}
    page.emulate_media(reduced_motion="reduce")
    if link:  # then the page makes the run, and not Python
        link += f"&iterations=3&machines=4&times={','.join(map(str, instance.times))}"
    view = opened(Stepper(instance, escape=escape), link)
    names = [name.bounding_box() for name in view.locator(".ivns-name").all()]
    for step in run.steps:
        (boxes, axis, shown_loads, words), after = view.evaluate(READ_CHART), step.after
        for (_, y, _), machine in zip(boxes, after.assignment, strict=True):
            assert 0 < y - names[machine]["y"] < names[machine]["height"]
        widest = max(after.makespan, step.before.makespan if step.exchange else 0)
        used = max(x + width - axis["x"] for x, _, width in boxes) * widest / after.makespan
        assert 0.84 < used / axis["width"] < 1.01
        marked = "▲ " * (after.makespan > paper_bound(instance))
        loads = [f"{marked * (load == after.makespan)}{load}" for load in after.loads]
        assert shown_loads == loads
        assert step.explain() in plain(words)
        page.keyboard.press("ArrowRight")


@pytest.mark.parametrize(("motion", "slides"), [("no-preference", True), ("reduce", False)])
def test_jobs_slide_unless_motion_is_unwanted(opened, page, motion, slides):
    page.emulate_media(reduced_motion=motion)
    view = opened(Stepper(Instance(JOBS, 2), start="lpt"))
    sliding = view.evaluate("""async view => {
        await new Promise(drawn => requestAnimationFrame(() => requestAnimationFrame(drawn)));
        view.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowRight"}));
        return document.getAnimations().map(slide => slide.effect.target.dataset.job);
    }""")
    assert ({"1", "3"} <= set(sliding)) is slides


TRY_ALL = """(view, tries) => tries.map(([jobs, machines]) => {
    const click = what => view.querySelector(`.ivns-chart ${what}`)
        .dispatchEvent(new MouseEvent("click", {bubbles: true}));
    view.dispatchEvent(new KeyboardEvent("keydown", {key: "Escape"}));
    for (const job of jobs) click(`[data-job="${job}"]`);
    for (const machine of machines) click(`[data-machine="${machine}"]`);
    return view.querySelector(".ivns-words").textContent;
})"""
# Machines 0 and 3 tie at 12, and the others have 8 and 5. Many a d is exactly 0 or the gap.
TIMES, MACHINES = [6, 3, 2, 1, 4, 3, 1, 5, 7, 5], [0, 0, 0, 0, 1, 1, 1, 2, 3, 3]
UNITS = {
    "whole": lambda time: time,
    "tenths": lambda time: time / 10,  # in floats, 0.1 + 0.2 is not 0.3
    "decimals": lambda time: Decimal(time) / 1000,
    "thirds": lambda time: Fraction(time, 3),
    "durations": lambda time: timedelta(hours=7 * time, milliseconds=time),
    "past 2**53": lambda time: time * 2**55 + time % 2,
    "rounded": lambda time: time * 2**0.5,
}


def every_try(schedule):
    """Each way to pick up to three jobs on each of two machines, with the clicks that do it."""
    for pair in combinations(range(schedule.instance.machines), 2):
        source, target = sorted(pair, key=lambda machine: -schedule.whole_loads[machine])
        for a, b in product(range(4), repeat=2):
            mine, theirs = schedule.jobs_on(source), schedule.jobs_on(target)
            for taken, given in product(combinations(mine, a), combinations(theirs, b)):
                if taken or given:
                    empty = [source] * (a == 0) + [target] * (b == 0)
                    yield Exchange(source, target, taken, given), ((*taken, *given), empty)


@pytest.mark.parametrize("unit", UNITS)
def test_verdicts_agree_with_the_library(opened, unit):
    instance = Instance([UNITS[unit](time) for time in TIMES], 4)
    assert instance.rounded is (unit == "rounded")
    schedule = Schedule(instance, MACHINES)
    view = opened(Stepper(instance, {"moves": ["move"]}, start=schedule))
    view.evaluate("view => view.style.display = 'none'")  # which saves a layout for each click
    tried, clicks = zip(*every_try(schedule), strict=True)
    verdicts = dict(zip(tried, view.evaluate(TRY_ALL, clicks), strict=True))

    shapes = product(range(1, 4), range(4))
    allowed = {exchange for shape in shapes for exchange in exchanges(schedule, shape)}
    assert 10 < len(allowed) < len(verdicts) / 2
    assert {e for e, words in verdicts.items() if words.startswith("✓ Allowed")} == allowed
    names = {shape: name for name, shape in SHAPES.items()}
    for exchange in allowed:
        words, shape = verdicts[exchange], (len(exchange.taken), len(exchange.given))
        assert f"as {names.get(shape, f'the neighborhood {shape}')} does" in words
        assert ("This order lacks that one" in words) is (shape != (1, 0))
        if not instance.rounded:
            loads = schedule.apply(exchange).loads
            high, low = (str(loads[machine]).removesuffix(".0") for machine in exchange[:2])
            assert f"The loads become {high} and {low}," in words


def test_each_refusal_gives_its_reason(opened):
    instance = Instance(TIMES, 4)
    view = opened(Stepper(instance, start=Schedule(instance, MACHINES)))
    reasons = {
        "Neither machine 1 nor machine 2 is a problem machine": ([6], [2]),
        "Both loads equal the makespan, 12": ([0, 9], []),
        "d = 1 − 4 = −3 is below 0: machine 0 would rise to 15": ([3, 4], []),
        "d = 6 is above the load difference, 12 − 8 = 4: machine 1 would rise to 14": ([0], [1]),
        "It is in no neighborhood: each takes a job from machine 0": ([7], [0]),
        "another machine keeps the makespan at 12": ([3], [1]),
        "The loads become 6 and 11": ([0, 4], [2]),  # a third machine replaces the second
    }
    for reason, words in zip(reasons, view.evaluate(TRY_ALL, list(reasons.values())), strict=True):
        assert reason in words


def test_labels_stay_inside_their_bars(opened):
    times = {f"{'W' * (job % 40)} job {job}": 1 + job * job % 97 for job in range(60)}
    view = opened(Stepper(Instance(times, 5), {"moves": ["move"]}, start="lpt"))
    spare = view.evaluate("""view => [...view.querySelectorAll(".ivns-job text")].map(text =>
        text.closest(".ivns-job").querySelector("rect").getBoundingClientRect().width
        - text.getBoundingClientRect().width)""")
    assert len(spare) > 50
    assert min(spare) > -2  # a standing label's box is a little wider than its digits


def test_too_many_machines_to_draw_can_still_be_stepped_through(opened):
    view = opened(Stepper(Instance([3, 2, 1], 1000), {"moves": ["move"]}, start="lpt"))
    press(view, "Forward")
    expect(view).to_contain_text("No chart is drawn above 5000 jobs or 200 machines.")
    expect(view).to_contain_text("The makespan 3 meets the lower bound")


FOLLOW = """async link => {
    openLink(link);
    while (stepper.ready && !stepper.isComplete) await new Promise(done => setTimeout(done));
    return stepper.ready && stepper.panels.map(({run}) => run.steps.map((step, number) => {
        const {source, target, taken, given} = step.exchange ?? {};
        const exchange = step.exchange ? [source, target, taken, given] : null;
        return [step.kind, exchange, run.scheduleAfter(number).assignment, step.text, step.failed];
    }));
}"""
FOLLOW_ALL = f"""async links => {{
    stepper.element.hidden = true;  // which saves a layout for each
    const all = [];
    for (const link of links) all.push(await ({FOLLOW})(link));
    return JSON.stringify(all);
}}"""


def follow(page, links):
    """For each link, the steps of each run on the page."""
    return json.loads(page.evaluate(FOLLOW_ALL, links))


def steps_of(run):
    rows = [(s.kind, s.exchange, s.after.assignment, s.explain(), len(s.failed)) for s in run.steps]
    return json.loads(json.dumps(rows))


def test_the_page_and_trace_take_the_same_steps(opened, page):
    draw, links, runs = random.Random(0), [], []
    kinds_of_time = (
        lambda: draw.randint(1, 100),
        lambda: draw.choice([4, 4, 7, 7, 7, 10]),
        lambda: draw.randint(1, 3000) / 100,
        lambda: draw.choice([0, 0.1, 0.2, 0.3, 0.5, 1.5]),
        lambda: draw.randint(10**8, 10**9 - 1),
    )
    settings = product(("lpt", "random"), ESCAPES, ("number", "least_loaded"), OUTERS)
    for (start, escape, targets, outer), time_of_a_job in product(settings, kinds_of_time):
        times, machines = [time_of_a_job() for _ in range(draw.randint(3, 14))], draw.randint(1, 6)
        order = draw.choice([ORDER_1, ORDER_2, draw.sample(ORDER_1, draw.randint(1, 5))])
        seed, iterations = (
            draw.choice([draw.randrange(100), draw.randrange(2**70)]),
            draw.randint(1, 9),
        )
        said = {"times": " ".join(map(str, times)), "machines": machines, "order": ",".join(order)}
        said |= {"start": start, "escape": escape, "targets": targets, "outer": outer}
        links.append(urlencode(said | {"seed": seed, "iterations": iterations}))
        algorithm = IVNS(order, start, escape, targets, outer)
        runs.append(trace(times, machines, algorithm, seed=seed, max_iterations=iterations))
    steps = [step for run in runs for step in run.steps]
    assert len(runs) == 240 and len({step.kind for step in steps}) == 7
    fired = {(step.outer, step.neighborhood) for step in steps if step.kind == "exchange"}
    assert fired == set(product(OUTERS, SHAPES))

    opened(Stepper(Instance([1], 1)))
    for link, (shown,), run in zip(links, follow(page, links), runs, strict=True):
        assert shown == steps_of(run), link


def test_the_page_runs_a_saved_instance_from_its_given_start(opened, page):
    times = {name: timedelta(minutes=time) for name, time in zip("jihgfedcba", TIMES, strict=True)}
    start = Schedule(Instance(times, 4), MACHINES)
    order = [(3, 1), "exchange1"]
    opened(Stepper(start.instance, {"mine": order}, start=start))
    ((shown,),) = follow(page, ["algorithm=mine&escape=shake&seed=3&iterations=6"])
    algorithm = IVNS(order, start, "shake")
    assert shown == steps_of(trace(start.instance, None, algorithm, seed=3, max_iterations=6))
    assert follow(page, ["machines=3"]) == [[steps_of(trace(times, 3))]]  # with the names


def test_each_example_makes_its_point(opened, page):
    opened(Stepper(Instance([1], 1)))
    links = page.locator(".examples a")
    points = [link.get_attribute("title") for link in links.all()]
    addresses = [link.get_attribute("href")[1:] for link in links.all()]
    links.nth(4).click()
    expect(page.locator(".point")).to_have_text(points[4])
    expect(page.locator(".ivns-outcome")).to_contain_text(["38 exchanges", "7 exchanges"])
    swap, more, order, shake, targets, loops = follow(page, addresses)

    def end(steps):
        return re.findall(r"makespan (\d+)", steps[-1][3])[-1]

    def exchanges_in(steps):
        return sum(kind == "exchange" for kind, *_ in steps)

    assert swap[0] == steps_of(trace([3, 3, 2, 2, 2], 2))
    assert [re.findall(r"\d+", point) for point in points] == [
        ["7", end(swap[0])],
        [end(more[0]), end(more[1])],
        [end(order[0]), end(order[1])],
        [end(shake[0]), end(shake[1])],
        [end(targets[0]), str(exchanges_in(targets[1])), str(exchanges_in(targets[0]))],
        [*(re.search(r"exchange(\d) takes", steps[1][3])[1] for steps in loops), end(loops[0])],
    ]
    assert end(loops[0]) == end(loops[1])
    assert end(targets[0]) == end(targets[1])
    # Neither point that depends on chance rests on a lucky seed.
    seeds = range(1, 6)
    for _, shaken in follow(page, [f"{addresses[3]}&seed={seed}" for seed in seeds]):
        assert end(shaken) == end(shake[1])
    for by_number, by_load in follow(page, [f"{addresses[4]}&seed={seed}" for seed in seeds]):
        assert exchanges_in(by_number) > 2 * exchanges_in(by_load)


def test_the_words_and_the_pseudocode_follow_the_outer_loop(opened, page):
    instance = Instance([29, 24, 23, 20, 18, 16, 12, 8, 7], 3)
    view = opened(Stepper(instance, algorithms="HIVNS1", outer="neighborhoods"))
    unfold(view)
    for outer, first_loop, lead in (
        ("neighborhoods", "neighborhood", "No pair of machines allows move. Then exchange1 (1"),
        ("machines", "problem machine", "On this pair of machines, move and exchange1 found"),
    ):
        view.get_by_label("Outer loop").select_option(outer)
        press(view, "Forward")
        step = trace(instance, algorithm=IVNS(outer=outer)).steps[1]
        words = view.locator(".ivns-words").text_content()
        assert words.startswith(lead) and plain(words).endswith(step.explain())
        expect(view.locator(".ivns-order .ivns-failed")).to_contain_text(list(step.failed))
        expect(view.locator(".ivns-order .ivns-now")).to_contain_text(step.neighborhood)
        expect(view.locator(".ivns-code div").nth(2)).to_contain_text(f"for each {first_loop}")
        expect(page).to_have_url(re.compile(f"outer={outer}"))


def ten_jobs():
    """The stepper of figures/stepper.html."""
    start = schedule_of([56, 31, 7, 5], [40], [47, 35, 28, 27, 18])
    return Stepper({"ten jobs": start.instance}, start=start, escape="random", max_iterations=10)


# Over all the steps, the parts that are ever outside the window, or hidden by the controls.
OUT_OF_VIEW = """async panel => {
    while (!stepper.isComplete) await new Promise(done => setTimeout(done));
    const controls = document.querySelector(".ivns-controls");
    const parts = [controls, ...panel.querySelectorAll(".ivns-chart, .ivns-words")];
    const outside = [];
    for (let step = stepper.last; step >= 0; step--) {
        stepper.goTo(step);
        for (const part of parts) {
            const {top, bottom, left, right} = part.getBoundingClientRect();
            const ceiling = part === controls ? 0 : controls.getBoundingClientRect().bottom;
            const isSeen = ceiling <= top && top < bottom && bottom <= innerHeight;
            if (!isSeen || left < 0 || right > innerWidth) outside.push([step, part.classList[0]]);
        }
    }
    return outside;
}"""


@pytest.mark.parametrize(("width", "height"), [(390, 750), (1366, 650)])
def test_the_chart_the_sentence_and_forward_are_in_view(opened, page, width, height):
    page.set_viewport_size({"width": width, "height": height})
    page.emulate_media(reduced_motion="reduce")
    view = opened(ten_jobs())
    expect(view.get_by_role("button", name="Forward")).to_be_in_viewport(ratio=1)
    assert view.locator(".ivns-panel").evaluate(OUT_OF_VIEW) == []
    for link in page.locator(".examples a").all():
        link.click()
        expect(link).to_have_attribute("aria-current", "true")
        assert page.evaluate("scrollY") == 0
        for side, panel in enumerate(view.locator(".ivns-panel").all()):
            if side and width < 600:  # the second run lies under the first
                view.locator(".ivns-jump").first.click()
            assert panel.evaluate(OUT_OF_VIEW) == [], link.text_content()


@pytest.fixture
def phone(browser, tmp_path):
    ten_jobs().save(tmp_path / "page.html")
    with browser.new_page(viewport={"width": 390, "height": 750}, has_touch=True) as page:
        page.goto((tmp_path / "page.html").as_uri())
        yield page


def test_words_explain_themselves_at_a_touch(phone):
    link = "#times=26,22,21,21,20,18,17,17,9,9,8&machines=3&order=exchange2,move&step=1"
    phone.goto(f"{phone.url.partition('#')[0]}{link}&algorithm2=HIVNS1")
    expect(phone.locator(".ivns-panel")).to_have_count(2)
    phone.locator(".ivns-menus summary").tap()
    meaning = phone.locator(".ivns-meaning")
    for word, says in {
        "exchange2 (2 for 1)": "takes 2 jobs from a problem machine",
        "lower bound": "No schedule can end before",
        "HIVNS1": "HIVNS starts from the heuristic LPT",
        "Descents": "until none is left",
        "Targets": "may pass jobs to",
    }.items():
        phone.get_by_role("button", name=word, exact=True).first.tap()
        expect(meaning).to_contain_text(says)
        expect(meaning).to_be_in_viewport(ratio=1)
        meaning.tap()
        expect(meaning).to_be_empty()
    phone.get_by_role("button", name="allowed").first.press("Enter")
    expect(meaning).to_contain_text("d is the time taken")
    for key in ("ArrowRight", "Home"):  # the word is gone, and the keys still work
        phone.keyboard.press(key)
    expect(phone.locator(".ivns-heading").last).to_contain_text("step 0 of")
    expect(meaning).to_be_empty()


def test_a_chip_and_d_explain_themselves_and_the_meaning_closes(phone):
    meaning, chip = phone.locator(".ivns-meaning"), phone.locator(".ivns-order li").nth(2)
    chip.tap()
    expect(meaning).to_contain_text("exchange2 takes 2 jobs from a problem machine")
    expect(meaning).to_be_in_viewport(ratio=1)
    meaning.get_by_role("button", name="Close").tap()
    expect(meaning).to_be_empty()

    chip.get_by_role("button").press("Enter")
    meaning.get_by_role("button", name="Close").press("Enter")
    expect(chip.get_by_role("button")).to_be_focused()
    for key in ("ArrowRight", "ArrowRight"):  # the chip keeps the focus
        phone.keyboard.press(key)
    expect(phone.locator(".ivns-heading")).to_contain_text("step 2 of")

    for place in (".ivns-words", ".ivns-gauge"):
        phone.locator(f"{place} .ivns-term", has_text=re.compile(r"^d\b")).tap()
        expect(meaning).to_contain_text("d is the time taken")
        phone.locator("h1").tap()
        expect(meaning).to_be_empty()


def test_no_result_is_seen_while_a_question_or_an_error_stands(phone):
    times, settings = phone.get_by_label("Times"), phone.locator(".ivns-menus summary")
    status, answers = phone.locator(".ivns-status"), phone.locator(".ivns-readings button")
    settings.tap()
    for text, reason in {"3 x": '"x" is not a time', "1,200, 2,500, 900": "more than one"}.items():
        times.clear()
        times.press_sequentially(text)  # on the way, "3" and "1,200" are lists, and get a chart
        settings.tap()
        expect(phone.locator(".ivns-stage :visible")).to_have_count(0)
        assert "optimal" not in phone.locator("main").inner_text()
        expect(status).to_contain_text(re.compile(f'"Times".*{reason}'))
        expect(status).to_be_in_viewport(ratio=1)
        settings.tap()
    expect(answers).to_have_text(
        ["3 jobs: 1200, 2500, 900", "3 jobs: 1.2, 2.5, 900", "5 jobs: 1, 200, 2, 500, 900"]
    )
    answers.nth(1).tap()
    expect(status).to_be_empty()
    expect(phone.locator(".ivns-load:visible")).to_have_text(["900", "2.5", "1.2"])


def test_the_last_step_says_why_the_search_stopped(opened, page):
    view = opened(ten_jobs())
    for link, reason in {
        "times=3,3,2,2,2": "No schedule can end before that bound",
        "times=5,5,5": 'its escape is set to "stop"',
        "times=5,5,5&escape=grow&iterations=4": "all its 4 descents",
        "times=5,5,5&start=random&iterations=1": "its one descent",
    }.items():
        page.evaluate(FOLLOW, f"{link}&machines=2")
        view.press("End")
        expect(view.locator(".ivns-note")).to_contain_text(reason)


def test_a_plain_list_is_read_and_anything_else_gets_a_question(opened):
    view = opened(Stepper(Instance([1], 2)))
    unfold(view)
    times, count = view.get_by_label("Times"), view.locator(".ivns-count")
    answers = view.locator(".ivns-readings button")
    for text in ("8,5,120", "[8, 5, 120]", " 8  5 120", "8\t5\t120", "8\n5\n\n120\n", "8; 5; 120"):
        times.fill(text)
        assert count.text_content() == "Read 3 jobs, from 5 to 120.", text
    for text, likeliest in {
        "1,200, 2,500, 900": "3 jobs: 1200, 2500, 900",
        "1 200; 2 500": "2 jobs: 1200, 2500",
        "1,000": "1 job: 1000",
        "1,5, 2,5, 3": "3 jobs: 1.5, 2.5, 3",
        "1,5\n2,5": "2 jobs: 1.5, 2.5",
        "10,00; 0,050; 100": "3 jobs: 10, 0.05, 100",
        "3 2\n8 5 12": "5 jobs: 3, 2, 8, 5, 12",
        "1\t8\n2\t5": "2 jobs: 8, 5",
        "1 8\n2 5\n3 12\n4 7\n5 9": "5 jobs: 8, 5, 12, 7, 9",
    }.items():
        times.fill(text)
        assert answers.first.text_content() == likeliest
        assert (count.text_content(), view.locator(".ivns-stage[inert]").count()) == ("", 1)
    expect(view.locator(".ivns-error:not(:empty)")).to_contain_text("Which do you mean?")
    expect(answers).to_contain_text(["5 jobs: 8", "5 jobs: 1, 2, 3", "10 jobs: 1, 8, 2"])
    answers.first.click()
    expect(times).to_have_value("8, 5, 12, 7, 9")
    expect(count).to_have_text("Read 5 jobs, from 5 to 12.")
    expect(view.page).to_have_url(re.compile("#times=8,5,12,7,9&"))
    expect(answers).to_have_count(0)


def test_every_setting_works_with_the_given_start(opened, page):
    stepper = ten_jobs()
    start = stepper._own["order 1"].start
    view = opened(stepper, "#instance=ten+jobs&start=given&escape=grow")
    expect(view).to_contain_text("The search starts at makespan 155.")
    unfold(view)
    view.get_by_label("Algorithm").select_option("GVNS (general VNS)")
    view.get_by_label("Start").select_option("given")
    expect(view.locator(".ivns-heading")).to_contain_text("GVNS, given start: step 0")

    algorithms = {"algorithm=GVNS": GVNS, "outer=neighborhoods": IVNS(outer="neighborhoods")}
    algorithms |= {f"machines=3&escape={escape}": IVNS(escape=escape) for escape in ESCAPES}
    links = [f"{said}&start=given&iterations=3" for said in algorithms]
    for (shown,), algorithm in zip(follow(page, links), algorithms.values(), strict=True):
        run = trace(start.instance, None, replace(algorithm, start=start), max_iterations=3)
        assert shown == steps_of(run)


READ_PAGE = """() => [...document.querySelectorAll(
    "select, textarea, [inputmode], :checked, .ivns-heading, .ivns-words"
)].map(each => each.value ?? each.textContent)"""


def test_a_link_restores_what_was_set_by_keyboard(opened, page):
    view = opened(Stepper(Instance([1], 1)), "#times=3,3,2,2,2&machines=2&start=lpt")
    expect(view).to_contain_text("HIVNS1: step 0 of 2")
    view.locator(".ivns-menus summary").press("Enter")
    view.get_by_label("Times").fill("2.5, 9, 8, 8,\n7, 5, 5, 4.25")
    for name, text in (("Machines", "3"), ("Seed", "11"), ("Descents", "4")):
        view.get_by_label(name).fill(text)
    view.get_by_role("button", name="Compare").press("Enter")
    second = view.get_by_role("group", name="Setting 2")
    second.get_by_label("Escape").press("ArrowDown")  # from "stop" to "restart at random"
    second.get_by_label("Targets").press("ArrowDown")
    second.get_by_role("checkbox", name="exchange2").press("Space")
    second.get_by_label("Try exchange3 earlier").press("Enter")
    for key in ("Enter", "Space", "ArrowRight", "ArrowRight"):  # the button keeps the focus
        page.keyboard.press(key)

    order = ["exchange3", "move", "exchange1", "exchange4"]
    algorithm = IVNS(order, "lpt", "random", "least_loaded")
    run = trace([2.5, 9, 8, 8, 7, 5, 5, 4.25], 3, algorithm, seed=11, max_iterations=4)
    assert "restart" in [step.kind for step in run.steps]  # though the start is LPT
    expect(view).to_contain_text(f"Setting 2: step 2 of {len(run.steps) - 1}")
    assert run.steps[2].explain() in plain(view.locator(".ivns-words").last.text_content())
    made = sum(step.kind == "exchange" for step in run.steps)
    expect(second).to_contain_text(f"ends at {run.steps[-1].after.makespan:g}, after {made} exch")
    expect(page).to_have_url(re.compile(f"order2={','.join(order)}.*step=2"))
    shown = page.evaluate(READ_PAGE)
    page.reload()
    expect(view.locator(".ivns-heading", has_text="so far")).to_have_count(0)
    assert page.evaluate(READ_PAGE) == shown


def test_bad_input_gets_a_message_beside_its_field(opened, page):
    view = opened(Stepper(Instance([3, 2, 2], 2)))
    markup = "<img src=x>"
    for said, name, message in (
        ({"times": "3,<b>2"}, "Times", '"<b>2" is not a time'),
        ({"times": "3,-2"}, "Times", '"-2" is not a time'),
        ({"times": " "}, "Times", "Give some times"),
        ({"times": "0.1234567"}, "Times", "6 after it"),
        ({"times": "1," * 501}, "Times", "at most 500 jobs, not 501"),
        ({"machines": "0"}, "Machines", "from 1 to 200"),
        ({"machines": "1e9"}, "Machines", "from 1 to 200"),
        ({"seed": "-1"}, "Seed", "0 or more"),
        ({"iterations": "101"}, "Descents", "at most 100"),
        ({"order": ""}, "Order", "Tick at least one"),
        ({"order": f"move,{markup}"}, "Order", markup),
        ({"order": "constructor"}, "Order", "constructor"),
        ({"escape2": markup}, "Escape", markup),
        ({"outer": "jobs"}, "Outer loop", '"jobs" is not one of the choices'),
        ({"start": "given"}, "Start", "given"),
        ({"algorithm": markup}, "Algorithm", markup),
    ):
        assert not page.evaluate(FOLLOW, urlencode({"times": "3,2,2", "machines": 2} | said))
        (field,) = view.locator(".ivns-field:has([aria-invalid=true])").all()
        assert field.locator("[aria-invalid]").get_attribute("aria-label") == name
        assert message in field.get_by_role("alert").text_content()
    assert page.locator("img, .ivns-error *").count() == 0
    view.get_by_label("Algorithm").select_option("GVNS (general VNS)")
    expect(view).to_contain_text("GVNS: step 0 of")
    expect(view.locator(".ivns-error:not(:empty), [inert]")).to_have_count(0)


def test_a_long_search_can_be_stepped_through_while_it_runs(opened):
    times = ",".join(map(str, uniform(500, 50, high=10**8).times))
    view = opened(Stepper(Instance([1], 1)), f"#times={times}&machines=50&start=random")
    view.press("ArrowRight")
    expect(view.locator(".ivns-heading")).to_have_text(re.compile(r"step 1 of \d+ so far"))
    unfold(view)
    view.get_by_label("Times").fill("3 2")
    expect(view.locator(".ivns-heading")).to_have_text(re.compile(r"step 0 of \d$"))


def test_a_changed_loop_is_shown_beside_the_original_and_nothing_false_is_drawn(opened, page):
    instance = Instance([5, 4, 3], 2)
    algorithms = {"original": IVNS(), "mine": Reckless()}
    view = opened(Stepper(instance, algorithms=algorithms), seeds=[1])
    original, mine = view.locator(".ivns-panel").all()
    expect(original.locator(".ivns-code")).to_be_visible()
    for step in trace(instance, algorithm=Reckless()):
        assert plain(mine.locator(".ivns-words").text_content()) == step.explain()
        loads = mine.locator(".ivns-load").all_text_contents()
        assert tuple(int(load.strip("▲ ")) for load in loads) == step.after.loads
        assert mine.locator(".ivns-band, .ivns-gauge .ivns-d").count() == 2 * (step.number == 2)
        assert mine.locator(".ivns-code:visible, .ivns-order:visible").count() == 0
        assert mine.locator(".ivns-job.ivns-moved").count() == len(step.moved)
        page.keyboard.press("ArrowRight")

    unfold(view)
    view.get_by_label("Seed").fill("2")
    expect(view.locator(".ivns-error:not(:empty)")).to_contain_text("Seed: 0, 1.")
    view.get_by_label("Seed").fill("1")
    expect(mine).to_contain_text("mine: step 0 of 5")

    runs = [trace(instance, algorithm=Reckless()), trace([3, 3, 2, 2, 2], 2)]
    view = opened(Stepper({"a": runs[0], "b": runs[1]}, step=3))
    expect(view.locator(".ivns-heading")).to_have_text(
        ["a: step 3 of 5", "b · HIVNS1: step 2 of 2"]
    )
    expect(page.locator(".ivns-menus:visible, .examples:visible")).to_have_count(0)


# The worst contrast of any text, by WCAG's formula, with the colours that lie behind it.
LEAST_CONTRAST = """view => {
    const parts = colour => [...colour.match(/[\\d.]+/g).map(Number), 1];
    const over = ([r, g, b, a], under) => [r, g, b].map((x, i) => a * x + (1 - a) * under[i]);
    const ground = each => each
        ? over(parts(getComputedStyle(each).backgroundColor), ground(each.parentElement))
        : [255, 255, 255];
    const linear = x => (x / 255 <= 0.04045 ? x / 255 / 12.92 : ((x / 255 + 0.055) / 1.055) ** 2.4);
    const light = ([r, g, b]) => .2126 * linear(r) + .7152 * linear(g) + .0722 * linear(b) + .05;
    const hasText = each => [...each.childNodes].some(node => node.nodeValue?.trim());
    const texts = [...view.querySelectorAll(":not(.ivns-job *, option)")].filter(hasText);
    return Math.min(...texts.map(each => {
        const style = getComputedStyle(each);
        const ink = over(parts(each.matches("text") ? style.fill : style.color), ground(each));
        const ratio = light(ink) / light(ground(each));
        return Math.max(ratio, 1 / ratio);
    }));
}"""
# VS Code marks the body, keeps a widget on white, and may leave Jupyter's colours light.
VS_CODE = """jupyter => {
    document.body.className = "vscode-dark";
    document.querySelector("main").style = `background: white; color: #ccc; ${jupyter}`;
}"""


def test_text_can_be_read_in_every_theme_and_fits_a_phone(opened, page):
    view = opened(Stepper(uniform(9, 4, seed=1), compare=True, step=1))
    page.set_viewport_size({"width": 360, "height": 740})
    unfold(view)
    view.locator(".ivns-key .ivns-term").first.click()
    for scheme in ("dark", "light"):
        page.emulate_media(color_scheme=scheme)
        assert page.locator("main").evaluate(LEAST_CONTRAST) >= 4.5
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    for ink in ("#111", "#bbb"):
        page.evaluate(VS_CODE, f"--jp-layout-color0: white; --jp-content-font-color1: {ink}")
        assert view.evaluate(LEAST_CONTRAST) >= 4.5
