"""`tcount serve`."""

import sys
from argparse import Namespace

from tcount.errors import TableDamaged, TableUnavailable
from tcount.jobs.resources import Resources
from tcount.scripts.backend import announce_compilation, given
from tcount.service.server import serve
from tcount.service.settings import ServiceSettings
from tcount.warmup import compiling_in_background, warm_up


def run(options: Namespace) -> None:
    names = ("host", "port", "workers", "table", "threads", "api_key", "searches", "queue")
    settings = ServiceSettings.load(**given(options, *names))
    announce_compilation()
    try:
        warm_up(Resources(settings))  # Once here, so that the workers find the table built and the kernels cached.
    except (TableDamaged, TableUnavailable) as error:
        print(f"tcount: {error}", file=sys.stderr)
    with compiling_in_background():
        serve(settings)
