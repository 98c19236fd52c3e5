"""``python run.py lab`` opens a page as a notebook, and the notebook runs."""

import secrets
import socket
import subprocess
import sys
from urllib.request import ProxyHandler, Request, build_opener

import pytest

pytestmark = pytest.mark.site


@pytest.fixture
def lab(browser, copy, outside, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port, token = free.getsockname()[1], secrets.token_hex()
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR")
    environment = {**outside, "RELCORE_VENV": sys.prefix, "JUPYTER_TOKEN": token}
    environment |= {name: str(tmp_path / name) for name in folders}
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}", "--port-retries=0"]
    options.append("--LabApp.extension_manager=readonly")  # The default asks a package index for its list.
    command = [sys.executable, copy / "run.py", "lab", "replacement_and_ordering", *options]
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE) as server:
        assert any(b"is running at" in line for line in server.stderr), "JupyterLab did not start"
        yield f"http://127.0.0.1:{port}/?token={token}"
        stop = Request(f"http://127.0.0.1:{port}/api/shutdown?token={token}", method="POST")
        build_opener(ProxyHandler({})).open(stop).close()
        server.communicate(timeout=60)


def test_lab_opens_a_chapter_as_a_notebook_and_runs_it(lab, tab):
    tab.set_viewport_size({"width": 1300, "height": 1000})
    tab.goto(lab)
    tab.get_by_text("| Idle").wait_for()
    for _ in range(4):  # The title, the imports, the model and the first figure.
        tab.click("[data-command='notebook:run-cell-and-select-next']")
    tab.locator(".jp-OutputArea img").first.wait_for()
    assert "Change early" in tab.locator(".jp-OutputArea .jp-RenderedMarkdown").first.inner_text()
