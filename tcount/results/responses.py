"""Reading the fields of an HTTP response."""

from dataclasses import fields
from typing import Any


def own_fields(kind: Any, response: dict[str, Any], **decoded: Any) -> dict[str, Any]:
    """A newer server may send more than this release knows, and an older one less."""
    return {own.name: response[own.name] for own in fields(kind) if own.name in response} | decoded
