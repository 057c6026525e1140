"""The saved stepper in Chromium: the time of a step, and of a change of setting."""

import os
import shutil
import statistics
import tempfile
import time
from itertools import product
from pathlib import Path

from playwright.sync_api import sync_playwright

from ivnslib import IVNS, plots, trace
from ivnslib.generators import uniform
from ivnslib.widgets import Stepper, snapshot

ORDER = ["move", "exchange1"]
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
TARGET = 200  # milliseconds from a change of setting to its first step, on 200 jobs

# From the key to the end of the next frame: the script, the layout, the paint, and the wait for
# that frame. A task that is queued within a frame runs once the frame is painted.
STEP = """async view => {
    const started = performance.now();
    view.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowRight"}));
    await new Promise(painted => requestAnimationFrame(() => setTimeout(painted)));
    return performance.now() - started;
}"""
# From the change of a menu until step 1 of both runs is painted.
CHANGE = """async (view, [name, value]) => {
    const menu = view.querySelector(`[aria-label=${name}]`);
    const started = performance.now();
    menu.value = value;
    menu.dispatchEvent(new Event("input"));
    view.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowRight"}));
    await new Promise(painted => requestAnimationFrame(() => setTimeout(painted)));
    const headings = [...view.querySelectorAll(".ivns-heading")].map(each => each.textContent);
    if (!headings.every(text => text.includes("step 1 of"))) throw new Error(headings);
    if (view.querySelector("[inert]")) throw new Error("the page refused the setting");
    return performance.now() - started;
}"""
CHANGES = [("Start", "random"), ("Escape", "random"), ("Targets", "least_loaded")]
CHANGES += [("Escape", "shake"), ("Start", "lpt"), ("Escape", "grow"), ("Targets", "number")]


def png_milliseconds(run):
    samples = []
    for number in (1, 2, 3):
        started = time.perf_counter()
        plots.png(snapshot(run, number))
        samples.append(1000 * (time.perf_counter() - started))
    return statistics.median(samples)


def time_steps(page, folder):
    print("| jobs | machines | steps | median, ms | slowest, ms | PNG, ms | PNG / median |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    for jobs, machines in ((12, 4), (50, 5), (200, 10), (1000, 10)):
        instance, path = uniform(jobs, machines), Path(folder, f"{jobs}.html")
        Stepper(instance, {"order": ORDER}).save(path)
        run = trace(instance, algorithm=IVNS(ORDER, "random"), max_iterations=3)
        steps = min(len(run.steps) - 1, 50)
        page.goto(path.as_uri())
        page.screenshot()  # waits for the first painting, which is no part of a step
        view = page.locator(".ivns-stepper")
        samples, png = [view.evaluate(STEP) for _ in range(steps)], png_milliseconds(run)
        assert f"step {steps} of" in view.locator(".ivns-heading").text_content()
        median = statistics.median(samples)
        figures = (f"{figure:.0f}" for figure in (median, max(samples), png, png / median))
        print(f"| {jobs} | {machines} | {steps} | {' | '.join(figures)} |")


def time_changes(page, folder):
    """Two settings side by side, with 100 descents. Long times make the searches long."""
    path = Path(folder, "page.html")
    Stepper(uniform(12, 4)).save(path)
    print("| jobs | machines | median, ms | slowest, ms | slowest / 0.2 s |")
    print("| --- | --- | --- | --- | --- |")
    for jobs, machines in ((200, 2), (200, 10), (200, 50), (500, 2), (500, 200)):
        samples = []
        for longest, algorithm in product((100, 10**6), ("HIVNS1", "HIVNS2")):
            times = ",".join(map(str, uniform(jobs, machines, high=longest).times))
            link = f"#times={times}&machines={machines}&algorithm={algorithm}&algorithm2=RIVNS2"
            page.goto("about:blank")
            page.goto(path.as_uri() + link)
            page.locator(".ivns-menus summary").click()
            page.screenshot()
            samples += [page.locator(".ivns-stepper").evaluate(CHANGE, each) for each in CHANGES]
        median, slowest = statistics.median(samples), max(samples)
        print(f"| {jobs} | {machines} | {median:.0f} | {slowest:.0f} | {slowest / TARGET:.2f} |")


with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
    page = browser.new_page(viewport={"width": 1920, "height": 1080})
    time_steps(page, folder)
    print()
    time_changes(page, folder)
