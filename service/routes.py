"""The routes."""

import asyncio
from pathlib import Path

from fastapi import FastAPI, Request
from fastapi.openapi.docs import get_swagger_ui_html
from fastapi.responses import FileResponse, PlainTextResponse, Response
from fastapi.staticfiles import StaticFiles
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from tcount.errors import Busy, TableDamaged, TCountError
from tcount.jobs.resources import table_errors
from tcount.results import Result
from tcount.service import metrics, schemas
from tcount.service.bodies import M, parse, read_body
from tcount.service.openapi import described, refusals
from tcount.service.responses import json_response, problem_json, result_json
from tcount.service.work import Work
from tcount.storage.table import Table

_PAGE = Path(__file__).parent / "page"
_SWAGGER = "static-offline-docs"
_PAGE_HEADERS = {"Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'", "Cache-Control": "no-cache"}
_STARTING = "The server is compiling its kernels or building its table, once. Try again shortly."
# 64 MB of the table, which takes about a tenth of a second.
_BLOCKS_PER_HEALTH_CHECK = 16_384


def add_work_routes(app: FastAPI, work: Work) -> None:
    settings = work.settings

    async def asked(kind: type[M], request: Request, file_field: str | None = None) -> M:
        return parse(kind, request, await read_body(request, settings), settings, file_field)

    @app.post("/synthesize", **described(schemas.SynthesizeRequest, schemas.SynthesizeResponse, takes_file=True))
    async def synthesize(request: Request) -> Response:
        """A circuit with the fewest T gates. A body that is no JSON object is the matrix or circuit file itself."""
        body = await read_body(request, settings)
        fields = parse(schemas.SynthesizeRequest, request, body, settings, "unitary")
        result = await work.once_compiled(request, work.synthesize, fields, len(body))
        request.scope["outcome"] = result.source
        return json_response(_counted(result))

    @app.post("/synthesize/batch", **described(schemas.BatchRequest, schemas.BatchResponse))
    async def synthesize_batch(request: Request) -> Response:
        """Many requests at once, answered in order. They share the server's time limit."""
        fields = await asked(schemas.BatchRequest, request)
        results = await work.once_compiled(request, work.batch, fields.requests)
        return json_response(b'{"results":[%b]}' % b",".join(map(_counted, results)))

    @app.post("/distance", **described(schemas.DistanceRequest, schemas.DistanceResponse))
    async def distance(request: Request) -> Response:
        """The fewest T gates that turn a into b, with the circuits to put before and after a."""
        fields = await asked(schemas.DistanceRequest, request)
        return json_response((await work.once_compiled(request, work.distance, fields)).to_dict())

    @app.post("/optimize", **described(schemas.OptimizeRequest, schemas.OptimizeResponse, takes_file=True))
    async def optimize(request: Request) -> Response:
        """An equal circuit with fewer T gates, on any number of qubits."""
        fields = await asked(schemas.OptimizeRequest, request, "qasm")
        return json_response((await work.once_compiled(request, work.optimize, fields)).to_dict())

    @app.post("/estimate", **described(schemas.EstimateRequest, schemas.EstimateResponse, takes_file=True))
    async def estimate(request: Request) -> Response:
        """The resources that `/optimize` would reach, without the circuit. Loops are not unrolled."""
        fields = await asked(schemas.EstimateRequest, request, "qasm")
        return json_response((await work.once_compiled(request, work.estimate, fields)).to_dict())

    @app.post("/compare", **described(schemas.CompareRequest, schemas.CompareResponse))
    async def compare(request: Request) -> Response:
        """Whether b does what a does, by simulation. Agreement is evidence, and no proof."""
        fields = await asked(schemas.CompareRequest, request)
        return json_response((await work.once_compiled(request, work.compare, fields)).to_dict())

    @app.post("/mix", **described(schemas.MixRequest, schemas.MixResponse, takes_file=True))
    async def mix(request: Request) -> Response:
        """Circuits whose errors cancel on average. One alone is not within `epsilon`: use a new one for each run."""
        fields = await asked(schemas.MixRequest, request, "unitary")
        return json_response((await work.once_compiled(request, work.mix, fields)).to_dict())

    @app.post("/read", **described(schemas.InputRequest, schemas.ReadResponse, takes_file=True))
    async def read(request: Request) -> Response:
        """The matrix as it is understood, whether or not it is unitary."""
        fields = await asked(schemas.InputRequest, request, "unitary")
        target = await work.once_compiled(request, work.read, fields)
        return json_response({"unitary": target.as_pairs(), "qubit_order": target.order})


def add_status_routes(app: FastAPI, work: Work) -> None:
    scrubbing = asyncio.Lock()

    def table() -> Table:
        if not work.start_up.is_done and work.resources.rooms_for_table():
            raise Busy(_STARTING)
        if (found := work.resources.table()) is None:
            raise TableDamaged(f"There is no table at {work.settings.table}, and none can be built there.")
        if found.manifest.rooted:
            raise TableDamaged(f"The table at {found.path} was built with --root, and holds no T-counts.")
        return found

    @app.get("/health", responses={200: {"model": schemas.Health}} | refusals(503))
    async def health() -> Response:
        """Whether the server can answer. Each call also checks more of the table, until all of it has been checked."""
        if not work.start_up.is_done:
            raise Busy(_STARTING)
        with table_errors:
            async with scrubbing:
                await asyncio.to_thread(table().scrub, _BLOCKS_PER_HEALTH_CHECK)
        return json_response({"status": "ok"})

    @app.get("/stats", responses={200: {"model": schemas.Stats}} | refusals(401, 503))
    def stats() -> Response:
        """The table's layers, and the request figures of all workers together."""
        with table_errors:
            layers = table().manifest.layers
        facts = {
            "depth": len(layers) - 1,
            "layers": layers,
            "bytes": table().size,
            "learned": work.resources.learned.count(),
        }
        return json_response({"table": facts, "requests": metrics.summary()})

    @app.get("/metrics", response_class=PlainTextResponse, responses=refusals(401))
    def prometheus() -> Response:
        """The request figures, for Prometheus."""
        return Response(metrics.exposition(), media_type=CONTENT_TYPE_PLAIN_0_0_4)


def add_page(app: FastAPI) -> None:
    @app.get("/", include_in_schema=False)
    async def page() -> Response:
        return FileResponse(_PAGE / "index.html", headers=_PAGE_HEADERS)

    @app.get("/docs", include_in_schema=False)
    async def docs() -> Response:
        """Every address is relative, as on the page, so that both work under any prefix."""
        return get_swagger_ui_html(
            openapi_url="openapi.json",
            title="tcount",
            swagger_js_url=f"{_SWAGGER}/swagger-ui-bundle.js",
            swagger_css_url=f"{_SWAGGER}/swagger-ui.css",
            swagger_favicon_url="page/icon.svg",
            swagger_ui_parameters={"validatorUrl": None},
        )

    app.mount("/page", StaticFiles(directory=_PAGE))


def _counted(outcome: Result | TCountError) -> bytes:
    if isinstance(outcome, TCountError):
        metrics.count_error(outcome.code)
        return problem_json(outcome)
    metrics.count_result(outcome.source)
    return result_json(outcome)
