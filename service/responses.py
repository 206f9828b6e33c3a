"""JSON responses, and the one place where errors become statuses."""

from typing import Any

from pydantic_core import to_json
from starlette.responses import Response

from tcount.errors import Busy, TCountError, Unauthorized

PROBLEM = "application/problem+json"
_HEADERS: dict[type[TCountError], dict[str, str]] = {
    Busy: {"Retry-After": "1"},
    Unauthorized: {"WWW-Authenticate": 'Bearer realm="tcount"'},
}


def json_response(content: Any) -> Response:
    return Response(to_json(content), media_type="application/json")


def problem_of(error: TCountError) -> dict[str, Any]:
    """A detail may quote a user's text, which need not be valid Unicode."""
    return error.to_dict() | {"detail": error.detail.encode(errors="replace").decode()}


def problem_response(error: TCountError) -> Response:
    return Response(to_json(problem_of(error)), error.status, _HEADERS.get(type(error)), PROBLEM)
