"""The OpenAPI description of routes that read their own bodies."""

from typing import Any, get_args

from pydantic import BaseModel

from tcount.results import GateSet, Order
from tcount.service.responses import PROBLEM
from tcount.service.schemas import MATRIX_OR_TEXT, Problem

_REFUSALS = {
    401: "`unauthorized`",
    413: "`too_large`",
    422: "`invalid_request`, `unreadable`, `not_unitary`, `not_clifford_t`, `needs_ancilla`, "
    "`not_in_gate_set` or `timed_out`",
    503: "`busy`, with Retry-After, `table_damaged` or `table_unavailable`",
}
_OPTIONS = {
    "qubit_order": {"type": "string", "enum": ["big", "little"]},
    "tolerance": {"type": "number"},
    "epsilon": {"type": "number"},
    "time_limit": {"type": "number"},
    "samples": {"type": "integer"},
    "seed": {"type": "integer"},
    "keep_connectivity": {"type": "boolean"},
    "minimize": {"type": "string", "enum": list(get_args(Order))},
    "gate_set": {"type": "string", "enum": list(get_args(GateSet))},
    "form": {"type": "string", "enum": ["gates", "pauli"]},
}


def refusals(*statuses: int) -> dict[int | str, dict[str, Any]]:
    content = {PROBLEM: {"schema": Problem.model_json_schema()}}
    return {status: {"description": _REFUSALS[status], "content": content} for status in statuses}


def described(request: type[BaseModel], response: type[BaseModel], *, takes_file: bool = False) -> dict[str, Any]:
    """Arguments for a POST route's decorator."""
    schema = _inlined(request.model_json_schema())
    content: dict[str, Any] = {"application/json": {"schema": schema, "example": schema["examples"][0]}}
    extra: dict[str, Any] = {"requestBody": {"required": True, "content": content}}
    if takes_file:
        content["application/json"]["schema"] = {"anyOf": [schema, *MATRIX_OR_TEXT]}
        content["text/plain"] = {"schema": {"type": "string", "description": "The matrix or circuit file itself."}}
        names = [name for name in _OPTIONS if name in request.model_fields]
        extra["parameters"] = [{"name": name, "in": "query", "schema": _OPTIONS[name]} for name in names]
    return {"responses": {200: {"model": response}} | refusals(*_REFUSALS), "openapi_extra": extra}


def _inlined(schema: dict[str, Any]) -> dict[str, Any]:
    """References inside a schema would point nowhere once it is part of the larger document."""
    parts = schema.pop("$defs", {})
    for name, field in schema["properties"].items():
        if "$ref" in field:
            schema["properties"][name] = parts[field["$ref"].rpartition("/")[2]]
    return schema
