"""A client for a tcount server, with the library's results and exceptions."""

import os
import time
from collections.abc import Iterable, Mapping
from types import TracebackType
from typing import Any, Self

import httpx

from tcount.errors import InvalidRequest, TCountError, Unreachable, from_problem
from tcount.matrices.decoding import NPY_MAGIC, read_file, text_of
from tcount.results import (
    Comparison,
    Distance,
    Estimate,
    Form,
    GateSet,
    Mixture,
    Objective,
    Optimized,
    Order,
    QubitOrder,
    Result,
    Thoroughness,
    qasm_of,
)

_RETRIED = (429, 502, 503, 504)
_LONGEST_WAIT = 60.0


class Client:
    """A client asks a server. It tries again when that is busy or out of reach, after the wait that it asks for.

    Args:
        url: The server has this address.
        api_key: The default is `TCOUNT_API_KEY`.
        timeout: It waits this many seconds for the server, on top of a request's own time limit.
        retries: It tries again this many times.
    """

    def __init__(self, url: str, *, api_key: str | None = None, timeout: float = 60, retries: int = 3) -> None:
        key = api_key or os.environ.get("TCOUNT_API_KEY")
        try:
            address = httpx.URL(url if "://" in url else f"http://{url}")
            is_local = address.host in ("localhost", "127.0.0.1", "::1")
            headers = {b"Authorization": f"Bearer {key}".encode()} if key else {}
            self._http = httpx.Client(base_url=address, headers=headers, trust_env=not is_local)
        except httpx.InvalidURL as error:
            raise InvalidRequest(f"The server's address is invalid: {error}.") from None
        self._timeout, self._retries = timeout, retries

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections. A `with` block does so at its end."""
        self._http.close()

    def synthesize(
        self,
        unitary: Any = None,
        *,
        qasm: str | None = None,
        qubit_order: QubitOrder = "big",
        tolerance: float | None = None,
        epsilon: float | None = None,
        time_limit: float | None = None,
        minimize: Order | None = None,
        gate_set: GateSet | None = None,
        form: Form | None = None,
    ) -> Result:
        """Ask the server for `tcount.synthesize`."""
        options = {"qubit_order": qubit_order, "tolerance": tolerance, "epsilon": epsilon, "time_limit": time_limit}
        choices = {"minimize": minimize, "gate_set": gate_set, "form": form}
        request, known = _request({"unitary": unitary, "qasm": qasm} | options | choices)
        return Result.from_dict(self._post("/synthesize", request) | known)

    def synthesize_batch(self, requests: Iterable[Mapping[str, Any]]) -> list[Result | TCountError]:
        """Each request holds arguments of `synthesize`. A bad one gets its exception in the list, not raised."""
        items = [_request(request) for request in requests]
        results = self._post("/synthesize/batch", {"requests": [request for request, _ in items]}, 60)["results"]
        return [
            from_problem(result) if "code" in result else Result.from_dict(result | known)
            for result, (_, known) in zip(results, items, strict=True)
        ]

    def distance(
        self,
        a: Any,
        b: Any,
        *,
        qubit_order: QubitOrder = "big",
        tolerance: float | None = None,
        time_limit: float | None = None,
    ) -> Distance:
        """Ask the server for `tcount.distance`."""
        ends = [_request({"unitary": end, "qubit_order": qubit_order, "tolerance": tolerance})[0] for end in (a, b)]
        return Distance.from_dict(
            self._post("/distance", _given({"a": ends[0], "b": ends[1], "time_limit": time_limit}))
        )

    def optimize(
        self,
        qasm: Any,
        *,
        epsilon: float | None = None,
        time_limit: float | None = None,
        keep_connectivity: bool = False,
        form: Form | None = None,
        ancillas: int | None = None,
        minimize: Objective | None = None,
        effort: Thoroughness | None = None,
        seed: int | None = None,
        qubit_order: QubitOrder = "big",
    ) -> Optimized:
        """Ask the server for `tcount.optimize`. A toolkit's circuit is sent as OpenQASM."""
        body, rounding = _circuit_request(qasm, qubit_order, epsilon)
        body |= _given({"time_limit": time_limit, "keep_connectivity": keep_connectivity or None, "form": form})
        body |= _given({"ancillas": ancillas, "minimize": minimize, "effort": effort, "seed": seed})
        response = self._post("/optimize", body, 60)
        return Optimized.from_dict(response | {"error": response["error"] + rounding})

    def estimate(
        self,
        qasm: Any,
        *,
        epsilon: float | None = None,
        repeat: int = 1,
        time_limit: float | None = None,
        keep_connectivity: bool = False,
        form: Form | None = None,
        ancillas: int | None = None,
        minimize: Objective | None = None,
        effort: Thoroughness | None = None,
        seed: int | None = None,
        qubit_order: QubitOrder = "big",
    ) -> Estimate:
        """Ask the server for `tcount.estimate`."""
        body, _ = _circuit_request(qasm, qubit_order, epsilon)
        body |= _given({"time_limit": time_limit, "keep_connectivity": keep_connectivity or None, "form": form})
        body |= _given({"ancillas": ancillas, "minimize": minimize, "effort": effort, "seed": seed, "repeat": repeat})
        return Estimate.from_dict(self._post("/estimate", body, 60))

    def compare(
        self,
        a: Any,
        b: Any,
        *,
        epsilon: float | None = None,
        seed: int = 0,
        time_limit: float | None = None,
        qubit_order: QubitOrder = "big",
    ) -> Comparison:
        """Ask the server for `tcount.compare`."""
        if epsilon is None:
            epsilon = sum(value.error for value in (a, b) if isinstance(value, Optimized)) or None
        values = (value.qasm if isinstance(value, Optimized) else value for value in (a, b))
        first, second = (_as_sent(value, qubit_order)[0] for value in values)
        options = {"epsilon": epsilon, "seed": seed, "time_limit": time_limit, "qubit_order": qubit_order}
        return Comparison.from_dict(self._post("/compare", {"a": first, "b": second} | _given(options), 60))

    def mix(
        self,
        unitary: Any = None,
        *,
        qasm: str | None = None,
        epsilon: float,
        samples: int = 1,
        seed: int = 0,
        qubit_order: QubitOrder = "big",
        time_limit: float | None = None,
    ) -> Mixture:
        """Ask the server for `tcount.mix`. For a circuit, the result can draw no further samples."""
        options = {"epsilon": epsilon, "samples": samples, "seed": seed, "qubit_order": qubit_order}
        request, _ = _request({"unitary": unitary, "qasm": qasm, "time_limit": time_limit} | options)
        return Mixture.from_dict(self._post("/mix", request, 60))

    def stats(self) -> dict[str, Any]:
        """Return the table's layers and the request figures."""
        return self._send("GET", "/stats", None, 0)

    def _post(self, route: str, body: dict[str, Any], usual_seconds: float = 5) -> dict[str, Any]:
        seconds = body.get("time_limit")
        return self._send(
            "POST", route, body, seconds if isinstance(seconds, int | float) and seconds > 0 else usual_seconds
        )

    def _send(self, method: str, route: str, body: dict[str, Any] | None, seconds: float) -> dict[str, Any]:
        try:
            timeout = httpx.Timeout(self._timeout, read=self._timeout + min(seconds, 1e6))
            request = self._http.build_request(method, route, json=body, timeout=timeout)
        except (TypeError, ValueError) as error:
            raise InvalidRequest(f"The request cannot be sent as JSON: {error}.") from None
        attempt = 0
        while True:
            wait = 0.25 * 2**attempt
            try:
                response = self._http.send(request)
            except httpx.TransportError as error:
                failure: TCountError = Unreachable(
                    f"{self._http.base_url} did not answer: {error or type(error).__name__}."
                )
                worth_retrying = not isinstance(error, httpx.ReadTimeout | httpx.UnsupportedProtocol)
            else:
                answer = _json_object(response)
                if response.is_success and answer:
                    return answer
                strange = Unreachable(f"{self._http.base_url} answered {response.status_code}, but not as tcount does.")
                failure = from_problem(answer) if "code" in answer else strange
                worth_retrying = response.status_code in _RETRIED and not failure.code.startswith("table_")
                wait = float(asked) if (asked := response.headers.get("Retry-After", "")).isdecimal() else wait
            if not worth_retrying or attempt >= self._retries or wait > _LONGEST_WAIT:
                raise failure
            time.sleep(wait)
            attempt += 1


def _json_object(response: httpx.Response) -> dict[str, Any]:
    try:
        answer = response.json()
    except ValueError:
        return {}
    return answer if isinstance(answer, dict) else {}


def _given(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def _circuit_request(value: Any, order: QubitOrder, epsilon: float | None) -> tuple[dict[str, Any], float]:
    """Return the fields for a circuit and its `epsilon`, and how much of that the sending has spent."""
    sent, rounding = _as_sent(value, order)
    if rounding and isinstance(epsilon, int | float):
        if not rounding < epsilon:
            raise InvalidRequest(f"The input's own rounding comes to {rounding:.2g}. Raise `epsilon` above that.")
        epsilon -= rounding
    fields = {"qasm" if isinstance(sent, str) else "unitary": sent, "epsilon": epsilon}
    return _given(fields | {"qubit_order": None if order == "big" else order}), rounding


def _as_sent(value: Any, order: QubitOrder) -> tuple[Any, float]:
    """Return text, or a matrix as pairs of numbers, and its distance from the input."""
    value = read_file(value) if isinstance(value, os.PathLike) else value
    if isinstance(value, str) or (isinstance(value, bytes) and not value.startswith(NPY_MAGIC)):
        return value if isinstance(value, str) else text_of(value), 0.0
    # A client that sends only text never waits for the engine to load.
    from tcount.jobs.inputs import for_sending
    from tcount.jobs.options import Options
    from tcount.jobs.settings import Settings

    return for_sending(value, Options(order), Settings.load())


def _request(arguments: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """A request, and the fields of its result that only this side knows.

    Text goes as it is, for the server to read. Anything else is read here, as the library would.
    """
    request = _given(arguments)
    value = request.get("unitary")
    value = read_file(value) if isinstance(value, os.PathLike) else value
    if value is None or isinstance(value, str):
        return request, {}
    if isinstance(value, bytes) and not value.startswith(NPY_MAGIC):
        return request | {"unitary": text_of(value)}, {}
    # A client that sends only text never waits for the engine to load.
    from tcount.engine.emission.placement import circuit_of
    from tcount.jobs.options import Options
    from tcount.jobs.settings import Settings
    from tcount.jobs.targets import gates_of, read_target

    options, settings = Options(request.get("qubit_order", "big")), Settings.load()
    options.check(settings)
    target = read_target(value, options, settings)
    sent = target.as_pairs() if target.word is None else qasm_of(gates_of(circuit_of(target.word)))
    return request | {"unitary": sent, "qubit_order": target.order}, {"qubit_count": target.width}
