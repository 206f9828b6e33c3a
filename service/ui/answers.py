"""Results with what the page shows beside the fields of the public routes."""

import base64
import io
import threading
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from tcount.circuits.circuit import Circuit
from tcount.circuits.linear_algebra import ROUNDING
from tcount.jobs import mixing, optimization
from tcount.jobs.resources import Resources
from tcount.passes.exact import snapped
from tcount.passes.resources import resources_of
from tcount.results import Part, Result
from tcount.service.ui.outline import outline_of

_MOST_BLOCKS = 20
# A mixture's circuit is drawn up to this many gates.
_MOST_PART_GATES = 400


def synthesized(result: Result) -> dict[str, Any]:
    outline = outline_of(Circuit.of_named_gates(result.qubit_count, result.gates), prefix="q")
    return result.to_dict() | {"outline": outline, "pauli_text": result.rotations is not None and result.pauli_text}


def optimized(resources: Resources, request: optimization.Request, stop: threading.Event) -> dict[str, Any]:
    result, lowered, ends, circuit = optimization.finished(resources, request, stop)
    # A rotation by a multiple of π/4 must count as the gates that it is.
    lowered = replace(lowered, parts=[snapped(rows, ROUNDING).rows for rows in lowered.parts])
    return replace(result, rotations=None, clifford=None, measurements=None).to_dict() | {
        "resources_before": resources_of(lowered, ends.measurements).to_dict(),
        "outline": outline_of(circuit, prefix="$"),
        "pauli_text": result.rotations is not None and result.program_text,
    }


def mixed(resources: Resources, begun: mixing.Begun, stop: threading.Event) -> dict[str, Any]:
    mixture = mixing.finish(resources, begun, stop)
    blocks = list(islice(mixing.blocks_in(mixture), _MOST_BLOCKS + 1))
    return replace(mixture, samples=mixture.samples[:1], circuits=None).to_dict() | {
        "is_whole": mixture.circuits is not None,
        "blocks": [{"uses": uses, "circuits": _described(parts)} for uses, parts in blocks[:_MOST_BLOCKS]],
        "has_more_blocks": len(blocks) > _MOST_BLOCKS,
        "sample_count": len(mixture.samples),
        "archive": _archive_of(mixture.samples),
    }


def _described(parts: Sequence[Part]) -> list[dict[str, Any]]:
    """Return the circuits, the likeliest first."""
    described = []
    for part in sorted(parts, key=lambda part: -part.probability):
        width = 1 + max((qubit for gate in part.gates for qubit in gate.qubits), default=0)
        outline = outline_of(Circuit.of_named_gates(width, part.gates), prefix="q", most=_MOST_PART_GATES)
        described.append(
            {"probability": part.probability, "t_count": part.t_count, "qasm": part.qasm, "outline": outline}
        )
    return described


def _archive_of(samples: Sequence[str]) -> str:
    """Return a ZIP file of the samples, in Base64."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for number, sample in enumerate(samples):
            archive.writestr(f"sample-{number:0{len(str(len(samples) - 1))}}.qasm", sample)
    return base64.b64encode(file.getvalue()).decode()
