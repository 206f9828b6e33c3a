"""What a command talks to: a server, the library, or a table.

The engine is imported on use, so that a command with `--url` never waits for it.
"""

import os
import sys
from argparse import Namespace
from typing import TYPE_CHECKING, Any

import tcount

if TYPE_CHECKING:
    from tcount.storage.table import Table


def backend_for(options: Namespace) -> Any:
    """The library and the client have the same functions."""
    if options.url:
        return tcount.Client(options.url)
    for name in ("table", "threads"):
        if (value := getattr(options, name, None)) is not None:
            os.environ[f"TCOUNT_{name.upper()}"] = str(value)
    announce_compilation(approximates=getattr(options, "epsilon", None) is not None)
    return tcount


def given(options: Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(options, name)) is not None}


def announce_compilation(*, approximates: bool = False) -> None:
    from tcount.engine.machine.jit import is_cold

    if is_cold("search") or (approximates and is_cold("lattices")):
        print("tcount: compiling the kernels, which takes up to a minute, once.", file=sys.stderr)


def existing_table(options: Namespace) -> "Table":
    """Only the default table is built on first use. A path that holds none is more likely a mistake."""
    from tcount.jobs.settings import Settings
    from tcount.storage.build import build_if_missing
    from tcount.storage.table import Table

    settings = Settings.load(table=options.table)
    if "table" not in settings.model_fields_set:
        build_if_missing(settings.table, settings.default_depth)
    return Table(settings.table)


def at_least(least: int, options: Namespace, *names: str) -> None:
    for name, value in given(options, *names).items():
        if value < least:
            raise tcount.InvalidRequest(f"--{name} must be at least {least}.")
