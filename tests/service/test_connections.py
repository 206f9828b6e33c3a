import json
import select
import socket
from contextlib import ExitStack
from http.client import HTTPResponse
from types import SimpleNamespace

import pytest

import oracle
import tcount
from samples import case_with, endless_qasm
from tcount.service.gateway import _write_lines

NAMES = ["ch", "cs", "swap", "qft", "no_such_gate", "rz(0.1)"]


def request_for(name, headers=""):
    return f"POST /synthesize HTTP/1.1\r\nHost: x\r\n{headers}Content-Length: {len(name)}\r\n\r\n{name}".encode()


def everything_from(connection):
    with connection.makefile("rb") as stream:
        return stream.read()


def bodies_in(answers):
    parts = [answer.partition(b"\r\n\r\n")[2] for answer in answers.split(b"HTTP/1.1 ")]
    return [json.loads(part) for part in parts if part]


def expected(name):
    try:
        return tcount.synthesize(name).to_dict() | {"elapsed_ms": None}
    except tcount.TCountError as error:
        return error.to_dict() | {"elapsed_ms": None}


def test_pipelined_requests_are_answered_in_order_before_the_connection_closes(server):
    with server.connected() as connection:
        connection.sendall(b"".join(map(request_for, NAMES)) + request_for("ch", "Connection: close\r\n"))
        answers = bodies_in(everything_from(connection))
    assert [answer | {"elapsed_ms": None} for answer in answers] == [expected(name) for name in [*NAMES, "ch"]]


def test_a_client_that_waits_to_send_its_body_is_told_to(server):
    head, _, body = request_for("ch", "Expect: 100-continue\r\nConnection: close\r\n").partition(b"\r\n\r\n")
    with server.connected() as connection:
        connection.sendall(head + b"\r\n\r\n")
        assert connection.recv(100).startswith(b"HTTP/1.1 100 ")
        connection.sendall(body)
        assert bodies_in(everything_from(connection))[0]["t_count"] == 2


def test_a_client_that_has_no_more_to_send_gets_its_hit_even_in_a_crowd(server):
    for _ in range(5):
        with ExitStack() as stack:
            connections = [stack.enter_context(server.connected()) for _ in range(30)]
            for connection in connections:
                connection.sendall(request_for("ch"))
                connection.shutdown(socket.SHUT_WR)
            assert [bodies_in(everything_from(connection))[0]["t_count"] for connection in connections] == 30 * [2]


@pytest.mark.parametrize("headers", ["", "Connection: close\r\n"])
def test_a_client_that_has_no_more_to_send_gets_answers_that_take_long(server, headers):
    texts = ["qreg q[2]; t q[0];", oracle.qasm_of(case_with(40, 46))]
    for count in (1, 2):
        with server.connected() as connection:
            requests = [*map(request_for, texts[: count - 1]), request_for(texts[count - 1], headers)]
            connection.sendall(b"".join(requests))
            connection.shutdown(socket.SHUT_WR)
            assert [answer["t_count"] for answer in bodies_in(everything_from(connection))] == [1, 46][:count]


def test_a_client_that_stops_sending_gets_the_answer_that_was_begun_to_see_if_it_listens(server):
    body = json.dumps({"qasm": endless_qasm(), "time_limit": 0.5})
    with server.connected() as connection:
        connection.sendall(request_for(body))
        connection.shutdown(socket.SHUT_WR)
        answer = everything_from(connection)
    assert answer.startswith(b"HTTP/1.1 200 ")
    assert bodies_in(answer)[0]["guarantee"] == "exact"


@pytest.mark.parametrize("sent", [b"", b"POST /synth", request_for("ch")[:-1]])
def test_a_client_that_stops_within_a_request_is_let_go(server, sent):
    with server.connected() as connection:
        connection.sendall(sent)
        connection.shutdown(socket.SHUT_WR)
        assert everything_from(connection) == b""


@pytest.mark.parametrize("protocol", ["h2c", "websocket"])
def test_an_offer_of_another_protocol_is_passed_over(server, protocol):
    offer = f"Connection: Upgrade, HTTP2-Settings\r\nUpgrade: {protocol}\r\nHTTP2-Settings: AAMAAABk\r\n"
    chunked = f"POST /synthesize HTTP/1.1\r\n{offer}Transfer-Encoding: chunked\r\n\r\n2\r\nch\r\n0\r\n\r\n".encode()
    head, blank, body = request_for("cs", offer + "Expect: 100-continue\r\n").partition(b"\r\n\r\n")
    with server.connected() as connection:
        connection.sendall(head + blank)
        assert connection.recv(100).startswith(b"HTTP/1.1 100 ")
        connection.sendall(body + request_for("cs", offer) + chunked + request_for("t", "Connection: close\r\n"))
        assert [answer["t_count"] for answer in bodies_in(everything_from(connection))] == [3, 3, 2, 1]


def test_a_crowd_gets_its_own_answers_and_is_counted(server):
    def total():
        return sum(server.http.get("/stats").json()["requests"]["by_source"].values())

    before, names = total(), 5 * NAMES
    with ExitStack() as stack:
        connections = [stack.enter_context(server.connected()) for _ in names]
        for _ in range(3):
            for name, connection in zip(names, connections, strict=True):
                connection.sendall(request_for(name))
            for name, connection in zip(names, connections, strict=True):
                with HTTPResponse(connection) as response:
                    response.begin()
                    assert json.load(response) | {"elapsed_ms": None} == expected(name)
    assert total() - before == 3 * sum("t_count" in expected(name) for name in names)


def test_a_crowds_log_lines_are_written_whole_and_fit_a_pipe(monkeypatch):
    writes = []
    monkeypatch.setattr("sys.stderr", SimpleNamespace(write=writes.append))
    _write_lines([({"method": "GET", "raw_path": b"/%d" % n}, 404, 0.0) for n in range(500)])
    assert all(len(text) <= select.PIPE_BUF and text.endswith("\n") for text in writes)
    assert [line.split()[3] for line in "".join(writes).splitlines()] == [f"/{n}" for n in range(500)]
