"""The refusals. Each class is one `code` of the HTTP API, and its message names the cause and what to do."""

from typing import Any, ClassVar


class TCountError(Exception):
    code: ClassVar[str] = "internal"
    status: ClassVar[int] = 500
    title: ClassVar[str] = "Internal error"

    @property
    def detail(self) -> str:
        return str(self)

    def to_dict(self) -> dict[str, Any]:
        """The RFC 9457 problem object."""
        kind = f"urn:tcount:{self.code}"
        return {"type": kind, "title": self.title, "status": self.status, "code": self.code, "detail": self.detail}


class InvalidRequest(TCountError, ValueError):
    code, status, title = "invalid_request", 422, "Invalid request"


class Unreadable(TCountError, ValueError):
    code, status, title = "unreadable", 422, "Unreadable input"


class NotUnitary(TCountError, ValueError):
    code, status, title = "not_unitary", 422, "Not unitary"


class NotCliffordT(TCountError, ValueError):
    code, status, title = "not_clifford_t", 422, "Not Clifford+T"


class NeedsAncilla(TCountError, ValueError):
    code, status, title = "needs_ancilla", 422, "Needs an ancilla"


class NotInGateSet(TCountError, ValueError):
    code, status, title = "not_in_gate_set", 422, "Not in the gate set"


class TimedOut(TCountError, TimeoutError):
    """`time_limit` ended before an approximation was found. Exact input always gets an answer."""

    code, status, title = "timed_out", 422, "Timed out"


class Unauthorized(TCountError):
    code, status, title = "unauthorized", 401, "Unauthorized"


class TooLarge(TCountError, ValueError):
    code, status, title = "too_large", 413, "Too large"


class Busy(TCountError):
    code, status, title = "busy", 503, "Busy"


class TableDamaged(TCountError):
    code, status, title = "table_damaged", 503, "Table damaged"


class TableUnavailable(TCountError):
    """The table is sound, but memory, disk space or a lock is lacking."""

    code, status, title = "table_unavailable", 503, "Table unavailable"


class Unreachable(TCountError, ConnectionError):
    """The client got no answer from a tcount server."""

    code, status, title = "unreachable", 502, "Server unreachable"


def from_problem(problem: dict[str, Any]) -> TCountError:
    kinds = {kind.code: kind for kind in TCountError.__subclasses__()}
    return kinds.get(problem["code"], TCountError)(problem.get("detail", ""))


def quoted(value: object, most: int = 40) -> str:
    """A user's text for a message: short, on one line, and without control characters."""
    text = str(value)
    return repr(text if len(text) <= most else text[:most] + "…")
