"""What every door of `optimize` does with a circuit: draft it as the options allow, and finish the best draft."""

import time
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from tcount.circuits.circuit import Circuit
from tcount.engine.machine.effort import Effort
from tcount.errors import TimedOut
from tcount.jobs.drafting import cost_of_draft, lowered_and_simplified, with_products
from tcount.jobs.options import Options
from tcount.passes.drafts import Draft, optimized
from tcount.passes.resources import resources_of
from tcount.passes.row_circuit import RowCircuit
from tcount.results import Counts

# Estimates of approximations that are this close do not say which will be cheaper.
_TOO_CLOSE = 1.05


class Compiled(NamedTuple):
    before: Counts
    after: RowCircuit


def compiled(
    circuit: Circuit,
    options: Options,
    pairs: Collection[tuple[int, int]] | None,
    max_gates: int,
    effort: Effort,
    work: float,
) -> Compiled:
    """With `pairs`, a CX may stand only there and where a gate has one. `work` is what approximations may take."""
    epsilon = options.epsilon
    before, plain = lowered_and_simplified(circuit, epsilon, pairs, max_gates, effort)
    drafts = [plain]
    if options.ancillas:
        drafts += with_products(circuit, epsilon, options.ancillas, max_gates, effort)
    if options.effort == "thorough":
        # Approximations need time of their own afterwards.
        searching = _share_of(effort, 0.6) if epsilon is not None and plain.has_rotations else effort
        drafts += _searched(drafts, options, max_gates, searching)

    best = _cheapest(drafts, epsilon, effort)
    results = [optimized(best, epsilon, effort, work)]
    is_estimated = best is not plain and epsilon is not None and plain.has_rotations and not effort.is_over
    if is_estimated and cost_of_draft(plain, epsilon, effort) <= _TOO_CLOSE * cost_of_draft(best, epsilon, effort):
        with suppress(TimedOut):
            results.insert(0, optimized(plain, epsilon, effort, work))
    if options.ancillas and epsilon is not None:
        results += _with_cheaper_rotations([best] if best is plain else [best, plain], epsilon, options, effort, work)
    after = min(results, key=lambda result: _final_cost(result, options)) if len(results) > 1 else results[0]
    # A circuit that measures its ancillas has a phase for each outcome, which nothing can observe.
    return Compiled(before, replace(after, phase=0.0) if after.frame.ancillas else after)


def _cheapest(drafts: list[Draft], epsilon: float | None, effort: Effort) -> Draft:
    """Of drafts with as many T gates, the first wins, which has the fewest ancillas."""
    if len(drafts) == 1:
        return drafts[0]
    return min(drafts, key=lambda draft: round(cost_of_draft(draft, epsilon, effort)))


def _with_cheaper_rotations(
    drafts: list[Draft], epsilon: float, options: Options, effort: Effort, work: float
) -> list[RowCircuit]:
    """Finish the drafts whose rotations gain from ancillas."""
    from tcount.rotations.planning import with_ancillas  # Few requests need it.

    allows_fallback = options.objective == "expected_t_count"
    results = [
        with_ancillas(draft, epsilon, options.ancillas, effort, work, allows_fallback=allows_fallback)
        for draft in drafts
    ]
    return [result for result in results if result is not None]


def _final_cost(circuit: RowCircuit, options: Options) -> float:
    resources = resources_of(circuit)
    return resources.expected_t_count if options.objective == "expected_t_count" else resources.t_count


def _searched(drafts: list[Draft], options: Options, max_gates: int, effort: Effort) -> list[Draft]:
    """Return what the thorough search makes of the plain draft and, with ancillas, of its products."""
    from tcount.thorough.search import Search  # Few requests need it.

    plain, *on_ancillas = drafts
    search = Search(options.seed, plain.pairs)

    def with_fewest_t(draft: Draft, own: Effort) -> Draft:
        first, *bodies = draft.parts
        return replace(draft, parts=[first.then(search.with_fewest_t(first.rows, own)), *bodies])

    if not options.ancillas:
        return [with_fewest_t(plain, effort)]
    found = [with_fewest_t(plain, _share_of(effort, 0.5))]
    first, *bodies = plain.parts
    fewest = first.then(search.with_fewest_ccz(first.rows, _share_of(effort, 0.6)))
    if fewest.rows is not first.rows:
        rows = plain.finished([fewest, *bodies])
        on_ancillas += with_products(rows.circuit(), options.epsilon, options.ancillas, max_gates, effort, rows.error)
    if on_ancillas:
        found.append(with_fewest_t(_cheapest(on_ancillas, options.epsilon, effort), effort))
    return found


def _share_of(effort: Effort, share: float) -> Effort:
    """Return an effort with a share of the time that is left."""
    now = time.monotonic()
    return replace(effort, deadline=now + share * max(effort.deadline - now, 0))
