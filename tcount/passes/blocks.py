"""Approximating a circuit's blocks, within one error for them all."""

import math
import sys
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from tcount.approximation.approximate import approximate
from tcount.approximation.structure import slope_of
from tcount.engine.algebra.gates import rotation_of
from tcount.engine.circuits.angles import gaps_of
from tcount.engine.circuits.rows import BLOCK, is_free
from tcount.engine.circuits.windows import blocks_of
from tcount.engine.machine.effort import Budget, Effort, OutOfTime
from tcount.engine.machine.jit import Complexes, Floats, Ints
from tcount.errors import InvalidRequest, TimedOut
from tcount.passes.exact import simplified, snapped
from tcount.passes.partition import Partition, partitioned
from tcount.passes.replacements import Replacement, with_replacements
from tcount.passes.rewritten import Rewritten, total_error

# Doubles cannot measure a smaller error, and their rounding may add this much to each block's.
_LEAST_SHARE, _MARGIN = 1e-13, 1e-14
# The most work for one block, and what all together may spend on bettering answers that they have.
_MOST_WORK, _SPARE = 1.5e9, 5e8
# What the blocks of one batch leave unspent goes to the later ones.
_LARGEST_BATCH, _BATCHES = 256, 8
# A search for more T gates than this is mostly in kernels, where threads can run together.
_WORTH_A_THREAD = 100
_WORTH_COMPARING = 1500


class Block(NamedTuple):
    unitary: Complexes
    uses: int
    slope: float
    is_narrow: bool


class _Outcome(Protocol):
    @property
    def error(self) -> float: ...


R = TypeVar("R", bound=_Outcome)


def best_partition(parts: list[Rewritten], error: float, effort: Effort, *, keep_connectivity: bool) -> Partition:
    """Rotations that are nearly exact are rounded, as far as that saves more than it costs the rest."""
    options = []
    gaps = np.concatenate([gaps_of(part.rows[is_free(part.rows)]) for part in parts])
    for tolerance in _tolerances(np.sort(gaps), error):
        rounded = [part.then(snapped(part.rows, tolerance)) for part in parts]
        if tolerance:
            rounded[0] = rounded[0].then(simplified(rounded[0].rows, min(_LEAST_SHARE, error * 1e-9), effort))
        options.append(rounded)

    def estimate(option: list[Rewritten]) -> float:
        partition = partitioned(option, effort, keep_connectivity=keep_connectivity, is_rough=True)
        return partition.t_count(error - (total_error(option) - total_error(parts)))

    best = min(options, key=estimate) if len(options) > 1 else options[0]
    return partitioned(best, effort, keep_connectivity=keep_connectivity)


def _tolerances(gaps: Floats, error: float) -> list[float]:
    """One that costs next to nothing, and the one that would be best if all rotations cost the same.

    A long circuit gets only the second.
    """
    spent, left = np.cumsum([0, *gaps / 2]), np.arange(len(gaps), -1, -1)
    is_last_of_its_size = np.append(gaps > np.append(0, gaps[:-1]), True)
    (counts,) = np.nonzero(is_last_of_its_size & (spent < 0.9 * error))
    costs = left[counts] * np.log2(np.maximum(left[counts] / 2, 1) / (error - spent[counts]))
    choices = {counts[spent[counts] < 0.01 * error][-1], counts[costs.argmin()]} if len(counts) else {0}
    return [
        float(gaps[count - 1]) if count else 0.0 for count in sorted(choices)[-1 - (len(gaps) <= _WORTH_COMPARING) :]
    ]


def distinct_blocks(partition: Partition, error: float) -> tuple[list[Block], Ints]:
    """The most frequent first, and for each block of the partition its number among them."""
    narrow = {
        int(n) for rows, *_ in partition.parts for n in rows["number"][(rows["kind"] == BLOCK) & (rows["target"] < 0)]
    }
    numbers: dict[tuple[bytes, bool], list[int]] = {}
    for number, unitary in enumerate(partition.unitaries):
        numbers.setdefault((unitary.tobytes(), number in narrow), []).append(number)
    blocks, choices = list[Block](), np.zeros(len(partition.unitaries), np.int64)
    for same in sorted(numbers.values(), key=len, reverse=True):
        unitary, slope = partition.unitaries[same[0]], partition.slopes[same[0]]
        if slope > 3:  # Many rotations may cancel down to a few rows.
            slope = slope_of(rotation_of(unitary), error / len(choices))
        choices[same] = len(blocks)
        blocks.append(Block(unitary, len(same), slope, same[0] in narrow))
    return blocks, choices


def approximated(block: Block, error: float, budget: Budget) -> Replacement:
    word = approximate(rotation_of(block.unitary), error - 2 * _MARGIN, budget)
    assert word is not None
    found = Replacement.of(word, block.unitary, error - _MARGIN, is_narrow=block.is_narrow)
    return found._replace(error=found.error + _MARGIN)


def within_error(
    blocks: Sequence[Block], search: Callable[[Block, float, Budget], R], error: float, effort: Effort, work: float
) -> list[R]:
    """Search every block, with a share of the error in proportion to its slope. Threads do not change the results."""
    from tqdm import tqdm  # It is slow to import.

    slopes, results, started = sum(block.slope * block.uses for block in blocks), list[R](), time.monotonic()
    if error < (least := _LEAST_SHARE * slopes / 3):
        raise InvalidRequest(f"For this many rotations `epsilon` must be at least {1.1 * least:.2g}.")
    work, is_shown = min(work / max(len(blocks), 1), _MOST_WORK), threading.current_thread() is threading.main_thread()

    def run(job: tuple[Block, float]) -> R:
        return search(*job, Budget(effort, work, _SPARE / max(len(blocks), 250)))

    with (
        suppress(OutOfTime),
        ThreadPoolExecutor(effort.threads) as pool,
        tqdm(
            total=len(blocks), unit="block", delay=1, leave=False, file=sys.stderr, disable=not is_shown or None
        ) as bar,
    ):
        while (done := len(results)) < len(blocks):
            batch = blocks[done : done + min((len(blocks) - done) // _BATCHES + 1, _LARGEST_BATCH)]
            jobs = [(block, error * block.slope / slopes * (1 - 1e-9)) for block in batch]
            futures = [pool.submit(run, job) if _is_long(*job) else None for job in jobs]
            for job, future in zip(jobs, futures, strict=True):
                results.append(future.result() if future else run(job))
                error, slopes = error - job[0].uses * results[-1].error, slopes - job[0].uses * job[0].slope
                bar.update()
        return results
    raise _timed_out(len(results), len(blocks), time.monotonic() - started)


def _is_long(block: Block, error: float) -> bool:
    return block.slope * -math.log2(error) > _WORTH_A_THREAD


def _timed_out(done: int, total: int, seconds: float) -> TimedOut:
    more = f"by about {math.ceil(1.5 * seconds * (total - done) / done):,} s" if done else "a good deal"
    return TimedOut(
        f"Time ran out after {done:,} of {total:,} blocks. Raise `time_limit` {more}, or split the circuit."
    )


def filled(parts: list[Rewritten], choices: Ints, replacements: Sequence[Replacement]) -> list[Rewritten]:
    """Put the gates of `replacements[choices[n]]` in the place of each block n."""
    results = []
    for part in parts:
        windows, numbers = blocks_of(part.rows)
        used, local = np.unique(choices[numbers], return_inverse=True)
        results.append(
            part.then(with_replacements(part.rows, windows, local, [replacements[n] for n in used.tolist()]))
        )
    return results
