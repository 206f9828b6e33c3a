import os
import runpy
import shutil
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import cirq
import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright
from qiskit.quantum_info import Operator

import oracle
import tcount

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=quiet)


@pytest.fixture
def page(browser, server):
    """At a phone's width. No script may fail, and nothing may be fetched from elsewhere."""
    page, faults = browser.new_page(viewport={"width": 360, "height": 740}), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on(
        "request",
        lambda request: server.url in request.url or request.url.startswith("data:") or faults.append(request.url),
    )
    page.goto(server.url)
    yield page
    page.close()
    assert not faults


def paste(page, text):
    page.get_by_label("Matrix, gate name").fill(text)
    page.keyboard.press("Control+Enter")


def download(page, form):
    page.get_by_role("button", name=form).click()
    with page.expect_download() as waiting:
        page.get_by_role("button", name="Download").click()
    return waiting.value.path()


def test_a_pasted_matrix_is_shown_solved_and_downloaded(page):
    text, unitary = (
        (oracle.DATA / "matrices" / "latex_prefactor.tex").read_text(),
        np.kron(oracle.ONE, oracle.S) @ oracle.CH,
    )
    paste(page, text)
    expect(page.locator("#guarantee")).to_have_text("Proved optimal.")
    expect(page.locator("#circuit .gate.t")).to_have_count(2)
    expect(page.locator("#matrix td").last).to_have_text("−0.707107i")
    assert download(page, "QASM 2").read_text() == tcount.synthesize(text).qasm
    assert np.allclose(Operator(runpy.run_path(download(page, "Qiskit"))["circuit"]).reverse_qargs().data, unitary)
    assert np.allclose(cirq.unitary(runpy.run_path(download(page, "Cirq"))["circuit"]), unitary)
    if shutil.which("curl"):
        assert b'"t_count":2' in subprocess.check_output(
            ["sh", download(page, "curl")], env=os.environ | {"no_proxy": "*"}
        )


def test_an_error_is_shown_as_text_and_offers_a_way_on(page):
    paste(page, 'qreg q[1]; include "<img src=x onerror=alert(1)>";')
    expect(page.get_by_role("alert")).to_contain_text("<img src=x")
    assert page.locator("main img").count() == 0
    paste(page, "rz(1)")
    page.get_by_role("button", name="Approximate to").press("Enter")
    expect(page.locator("#guarantee")).to_have_text("Approximate.")


def test_every_example_works_within_the_width(page):
    examples = page.locator("#examples button")
    expect(examples).to_have_count(6)
    for example in examples.all():
        example.click()
        expect(page.locator("#result")).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
    expect(page.locator("#counts")).to_contain_text("21 → 15")


def test_the_statistics_and_the_api_pages_load_offline(page):
    page.get_by_role("link", name="Statistics").click()
    expect(page.locator("#layers")).to_contain_text("14,455")
    page.get_by_role("link", name="API").click()
    expect(page.get_by_text("/synthesize/batch").first).to_be_visible()


def test_the_page_and_the_docs_work_under_a_proxys_prefix(browser, server):
    class Proxy(BaseHTTPRequestHandler):
        def forward(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            path = self.path.removeprefix("/tcount") if self.path.startswith("/tcount/") else "/outside"
            answer = server.http.request(self.command, path, content=body)
            self.send_response(answer.status_code)
            self.send_header("Content-Type", answer.headers["Content-Type"])
            self.end_headers()
            self.wfile.write(answer.content)

        do_GET = do_POST = forward  # noqa: N815

    with ThreadingHTTPServer(("127.0.0.1", 0), Proxy) as proxy, browser.new_page() as page:
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        page.goto(f"http://127.0.0.1:{proxy.server_port}/tcount/")
        paste(page, "[1 0; 0 1i]")
        expect(page.get_by_text("Proved optimal.")).to_be_visible()
        page.get_by_role("link", name="API").click()
        page.get_by_text("/health", exact=True).click()
        page.get_by_role("button", name="Try it out").click()
        with page.expect_response("**/tcount/health") as asked:
            page.get_by_role("button", name="Execute").click()
        assert asked.value.ok
        proxy.shutdown()


def test_other_costs_can_be_chosen(page):
    page.get_by_label("Make least").select_option("t_depth,t_count")
    paste(page, "ch")
    expect(page.get_by_text("less T-depth")).to_be_visible()
    page.get_by_label("Make least").select_option("clifford+cs")
    paste(page, "cs")
    expect(page.get_by_text("has fewer CS gates")).to_be_visible()
    expect(page.locator("#circuit .gate.t")).to_have_count(1)
