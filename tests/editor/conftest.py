"""A real JupyterLab on loopback."""

import json
import os
import secrets
import socket
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest

import gmtp
from tests.editor.lab import Lab

SETTINGS = {
    "docmanager-extension/plugin": {"autosave": False},
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},
}


def free_port():
    """Servers that start at the same moment would all try JupyterLab's default."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    home, token = tmp_path_factory.mktemp("lab"), secrets.token_hex()
    for plugin, settings in SETTINGS.items():
        file = home / "config/lab/user-settings/@jupyterlab" / f"{plugin}.jupyterlab-settings"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(settings))
    folders = {f"JUPYTER_{kind}_DIR": str(home / kind.lower()) for kind in ("CONFIG", "DATA", "RUNTIME")}
    environment = (
        os.environ | folders | {"JUPYTER_TOKEN": token, "PYTHONPATH": str(Path(gmtp.__file__).parents[1])}
    )
    options = (
        "--no-browser --allow-root --ip=127.0.0.1 --expose-app-in-browser --LabApp.extension_manager=readonly"
    )
    command = [sys.executable, "-m", "jupyterlab", f"--port={free_port()}", *options.split()]
    with (
        (home / "log").open("w") as log,
        subprocess.Popen(command, cwd=home, env=environment, stderr=log) as process,
    ):
        try:
            for _ in range(600):
                if list(home.glob("runtime/jpserver-*.html")) or process.poll() is not None:
                    break
                time.sleep(0.1)
            files = list(home.glob("runtime/jpserver-*.json"))
            assert files, (home / "log").read_text()
            yield home, json.loads(files[0].read_text())["url"], token
        finally:
            process.terminate()


@pytest.fixture
def lab(server, page, request):
    home, url, token = server
    file = home / f"{request.node.name}.ipynb"
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell()], metadata=kernel), file)
    failures = []
    page.on("pageerror", lambda error: failures.append(error.stack))
    page.goto(f"{url}lab/workspaces/{secrets.token_hex(4)}/tree/{file.name}?token={token}")
    yield Lab(page, file)
    assert [stack for stack in failures if "blob:" in stack] == []
