"""The stepper, in a real JupyterLab in a real browser."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect, sync_playwright

pytestmark = pytest.mark.browser

CELL = """
from ivnslib import Instance
from ivnslib.widgets import Stepper
Stepper(Instance({"<i>a</i>": 3, "$b$": 3, "c": 2, "d": 2, "e": 2}, 2), start="lpt")
"""


@pytest.fixture
def notebook_url(tmp_path):
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(CELL)], metadata=kernel)
    nbformat.write(notebook, tmp_path / "step.ipynb")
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


def test_stepping_and_changing_the_order(notebook_url):
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert chromium, "install Chromium, or set CHROMIUM to its path"
    expect.set_options(timeout=90_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1400, "height": 1100})
        page.goto(notebook_url)
        expect(page.get_by_text("| Idle")).to_be_visible()
        page.locator(".jp-Cell .cm-content").first.click()
        page.keyboard.press("Control+Enter")
        output = page.locator(".jp-OutputArea-output").first
        chart, active = output.locator("img").first, output.locator("mark").first

        expect(output).to_contain_text("HIVNS1: step 0 of 2")
        expect(output).to_contain_text("The search starts at makespan 7.")
        first_chart = chart.get_attribute("src")

        page.get_by_role("button", name="Forward").click()
        expect(output).to_contain_text("Found nothing on these machines: move.")
        expect(output).to_contain_text("exchange1 takes job $b$ (time 3) from machine 0")
        expect(active).to_contain_text("if allowed")
        expect(chart).not_to_have_attribute("src", first_chart)

        page.get_by_role("button", name="Back", exact=True).click()
        expect(output).to_contain_text("HIVNS1: step 0 of 2")
        expect(active).to_contain_text("the start")

        page.get_by_label("Order", exact=True).select_option("order 2")
        expect(output).to_contain_text("HIVNS2: step 0 of 2")
        page.get_by_role("button", name="Forward").click()
        expect(output).to_contain_text("HIVNS2: step 1 of 2")
        expect(output).to_contain_text("machines: exchange3.")

        page.get_by_label("Beside").select_option("order 1")
        expect(output).to_contain_text("HIVNS1: step 0 of 2")
        output.locator(".widget-play button").first.click()
        expect(output.get_by_text("The makespan 6 meets the lower bound")).to_have_count(2)
        browser.close()
