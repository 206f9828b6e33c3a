"""Real processes for the tests, all on loopback."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from typing import NamedTuple

import httpx

TCOUNT = [sys.executable, "-m", "tcount"]


def run(*arguments, env=None, **options):
    command = [*TCOUNT, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | (env or {}), timeout=300, **options)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as spare:
        return spare.getsockname()[1]


def wait_for(condition, seconds=120):
    """Polls until the condition holds. The limit only turns a hang into a failure."""
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        try:
            if value := condition():
                return value
        except (httpx.TransportError, ConnectionError):
            pass
        time.sleep(0.02)
    raise AssertionError("the condition never held")


@contextmanager
def started(command, **options):
    with subprocess.Popen(list(map(str, command)), **options) as process:
        try:
            yield process
        finally:
            process.terminate()
            try:
                process.wait(30)
            finally:
                process.kill()


class Server(NamedTuple):
    url: str
    http: httpx.Client
    process: subprocess.Popen
    log: object


@contextmanager
def serving(folder, *arguments, **settings):
    """A server whose table and log are in the folder. Keyword arguments become TCOUNT_* variables."""
    port, log = free_port(), folder / "server.log"
    environment = os.environ | {f"TCOUNT_{name.upper()}": str(value) for name, value in settings.items()}
    command, url = (
        [*TCOUNT, "serve", "--port", port, "--table", folder / "table", *arguments],
        f"http://127.0.0.1:{port}",
    )
    with (
        log.open("w") as file,
        started(command, env=environment, stderr=file) as process,
        httpx.Client(base_url=url, timeout=120, trust_env=False) as http,
    ):
        wait_for(lambda: process.poll() is not None or http.get("/health"))
        assert process.poll() is None, log.read_text()
        yield Server(url, http, process, log)
