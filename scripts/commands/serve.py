"""`tcount serve`."""

from argparse import Namespace

from tcount.scripts.backend import given
from tcount.service.server import serve
from tcount.service.settings import ServiceSettings


def run(options: Namespace) -> None:
    names = ("host", "port", "workers", "table", "threads", "api_key", "searches", "queue")
    serve(ServiceSettings.load(**given(options, *names)))
