import json
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from qiskit.circuit.library import CHGate

import oracle
import tcount
from tcount import client as client_module


@pytest.fixture
def client(server):
    with tcount.Client(server.url) as connected:
        yield connected


@pytest.mark.parametrize(
    "value", [oracle.CH, "ch", CHGate(), oracle.DATA / "matrices" / "numpy.npy", b"qreg q[2]; t q;"]
)
def test_the_client_returns_what_the_library_does(client, value):
    theirs, ours = client.synthesize(value, qubit_order="little"), tcount.synthesize(value, qubit_order="little")
    assert replace(theirs, elapsed_ms=0) == replace(ours, elapsed_ms=0)


def test_the_other_calls_and_the_errors_match_too(client):
    assert client.distance("t", "cs").after == tcount.distance("t", "cs").after
    assert client.optimize("qreg q[3]; ccx q[0],q[1],q[2];").after == (7, 6, 0)
    good, bad = client.synthesize_batch([{"unitary": oracle.CH}, {"unitary": "ct"}])
    assert (good.t_count, type(bad)) == (2, tcount.NeedsAncilla)
    with pytest.raises(tcount.NotCliffordT, match="epsilon"):
        client.synthesize("rz(1)")


def test_retries_wait_as_long_as_the_server_asks(monkeypatch):
    waits, refusals = [], iter([True, True, False, True, True])

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            refused = next(refusals)
            self.send_response(503 if refused else 200)
            self.send_header("Retry-After", "7")
            self.end_headers()
            self.wfile.write(
                json.dumps((tcount.Busy("later") if refused else tcount.synthesize("ch")).to_dict()).encode()
            )

    monkeypatch.setattr(client_module.time, "sleep", waits.append)
    with HTTPServer(("127.0.0.1", 0), Handler) as mock:
        threading.Thread(target=mock.serve_forever, daemon=True).start()
        assert tcount.Client(f"127.0.0.1:{mock.server_port}").synthesize("ch").t_count == 2
        with pytest.raises(tcount.Busy):
            tcount.Client(f"127.0.0.1:{mock.server_port}", retries=1).synthesize("ch")
        mock.shutdown()
    assert waits == [7, 7, 7]
