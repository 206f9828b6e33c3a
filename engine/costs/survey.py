"""One search for both other costs: the words within a number of layers and a number of steps.

A *layer* is one step, or two on separate rows. For the T-depth the search stops at the first word. For the CX it visits
them all, and works out for each coset the fewest trades from each frame. docs/proof.md has the arguments.
"""

from itertools import combinations

import numpy as np

from tcount.engine.algebra.bound import divisors, steps_in
from tcount.engine.algebra.matrix import Matrix, times_root2
from tcount.engine.algebra.permutations import IDENTITY
from tcount.engine.algebra.steps import COMMUTING, PACKED_EXPONENT, VECTOR, split_step
from tcount.engine.algebra.words import Word
from tcount.engine.costs.cosets import BYTES_PER_ENTRY, FRAMES, NONE, Entries, find, grown, new_table
from tcount.engine.emission.frames import FRAME_ROWS, TRADES
from tcount.engine.machine.effort import Effort
from tcount.engine.machine.jit import Bytes, Ints, inline, long_kernel, part
from tcount.engine.machine.lanes import count_bits, load, store

_FRAME_OF = np.zeros(64, np.int64)
_FRAME_OF[FRAME_ROWS] = range(FRAMES)

# Each layer's set of steps, its rows, and its first and second step. The 15 with one step come last.
_MOVES = np.array(
    [(1 << s | 1 << t, VECTOR[s] | VECTOR[t], s, t) for s, t in combinations(range(15), 2) if COMMUTING[s] >> t & 1]
    + [(1 << s, VECTOR[s], s, -1) for s in range(15)]
)
_SINGLES = len(_MOVES) - 15

# The columns of the stack. The next move counts on through the moves with no, one and two steps that raise the bound.
_ENTRY, _PLACES, _LAYERS, _STEPS, _NEXT, _LOWERING, _URGENT, _SLACK = range(8)
_PAUSED, _FOUND, _EXHAUSTED = range(3)
_SLICE = 4000


def fits(matrix: Matrix, layers: int) -> bool:
    """A layer moves k1 by at most 1, and a coset whose k1 exceeds the layers left is not gone into."""
    return (matrix.exponent + layers) // 2 + 1 <= PACKED_EXPONENT >= matrix.exponent


class Survey:
    """What it has refuted stays true for other limits, so one survey serves a series of questions about a matrix."""

    def __init__(self, matrix: Matrix, effort: Effort) -> None:
        self._matrix, self._effort, self.nodes = matrix, effort, 0
        self._table = new_table(min(1024, effort.memory // BYTES_PER_ENTRY))

    def first_word(self, layers: int, steps: int, most: int) -> tuple[Word | None, bool]:
        """A word within the limits, if one is found in this many nodes, and whether that is the whole truth."""
        status, stack, _ = self._run(self._matrix, layers, steps, most, counts_trades=False)
        if status != _FOUND:
            return None, status == _EXHAUSTED
        moves = _MOVES[(stack[stack[:, _NEXT] > 0, _NEXT] - 1) % len(_MOVES), 2:].ravel()
        return Word.undone_by(moves[moves >= 0].astype(np.uint8), self._matrix), True

    def fewest_trades(self, steps: int, most: int) -> tuple[Word, int] | None:
        """Of all words of this length, which must be the least, one with the fewest CX, and that number."""
        matrix, frame, path, fewest = self._matrix, 0, list[int](), None
        while matrix.exponent:
            status, _, trades = self._run(matrix, steps - len(path), steps - len(path), most, counts_trades=True)
            if status == _PAUSED:
                return None
            costs = trades.astype(int) + TRADES[frame]
            step, frame = map(int, np.unravel_index(costs.argmin(), costs.shape))
            fewest = int(costs.min()) if fewest is None else fewest
            matrix = matrix.after(np.array([step], np.uint8))
            path.append(step)
        return Word.undone_by(np.array(path, np.uint8), self._matrix), fewest or 0

    def _run(
        self, matrix: Matrix, layers: int, steps: int, most: int, *, counts_trades: bool
    ) -> tuple[int, Ints, Bytes]:
        """A paused run starts again from the top, where the table soon brings it back to its place."""
        status, end = _PAUSED, self.nodes + most
        stack, trades = np.zeros((layers + 1, 8), np.int64), np.empty((15, FRAMES), np.uint8)
        while status == _PAUSED and self.nodes < end:
            self._effort.check()
            self._table = grown(*self._table, self._effort.memory)
            stack[:] = 0
            stack[0, _LAYERS], stack[0, _STEPS] = layers, steps
            root = matrix.numerators, matrix.exponent
            status, nodes = _advance(*root, stack, trades, counts_trades, *self._table, min(_SLICE, most))
            self.nodes += nodes
        return status, stack, trades


@inline
def _frame_in(frame: int, places: int) -> int:
    rows = 0
    for i in range(6):
        rows |= (FRAME_ROWS[frame] >> i & 1) << (places >> 4 * i & 7)
    return int(_FRAME_OF[rows])


@part
def _take_trades(own: Bytes, step: int, child: Bytes, places: int) -> None:
    """A step is free in the frames that have both its rows on one side."""
    for frame in range(FRAMES):
        if count_bits(FRAME_ROWS[frame] & VECTOR[step]) != 1:
            own[step, frame] = child[_frame_in(frame, places)]


@part
def _store_trades(own: Bytes, result: Bytes, places: int) -> None:
    for frame in range(FRAMES):
        result[frame] = NONE
    for frame in range(FRAMES):
        fewest = NONE
        for step in range(15):
            fewest = min(fewest, own[step, frame])
        for start in range(FRAMES * (fewest < NONE)):
            place = _frame_in(start, places)
            result[place] = min(result[place], fewest + TRADES[start, frame])


@inline
def _next_move(node: Ints, counts_trades: bool) -> int:
    """Or -1. With as many layers as k1, a layer must take in every row that has an entry of that exponent."""
    while node[_NEXT] < len(_MOVES) * (min(node[_SLACK], 2) + 1):
        raising, move = node[_NEXT] // len(_MOVES), node[_NEXT] % len(_MOVES)
        node[_NEXT] += _SINGLES if counts_trades and not move else 1
        is_wanted = not counts_trades or move >= _SINGLES
        if (
            is_wanted
            and count_bits(_MOVES[move, 0] & ~node[_LOWERING]) == raising
            and not node[_URGENT] & ~_MOVES[move, 1]
        ):
            return int(move)
    return -1


@long_kernel
def _advance(
    root: Ints,
    root_exponent: int,
    stack: Ints,
    first_trades: Bytes,
    counts_trades: bool,
    slots: Ints,
    entries: Entries,
    most: int,
) -> tuple[int, int]:
    matrices, hashes = np.empty((len(stack), 2, 6, 8), np.int64), np.empty(6, np.int64)
    trades, ending = np.empty((len(stack), 15, FRAMES), np.uint8), np.empty(FRAMES, np.uint8)
    a, b = times_root2(load(root, 0), load(root, 1), PACKED_EXPONENT - root_exponent)
    depth, nodes, step = 0, 0, -1
    while True:
        # Here a and b are the matrix for this depth, whose limits are on the stack.
        node, (k1, k2, k3, span) = stack[depth], divisors(a, b, PACKED_EXPONENT)
        store(matrices, 2 * depth, a)
        store(matrices, 2 * depth + 1, b)
        spare = min(node[_STEPS], 2 * node[_LAYERS]) - (k1 + k2 + k3)
        node[_STEPS], node[_NEXT], is_open = k1 + k2 + k3 + (spare & -2), 0, False
        if not k1 and not counts_trades and spare >= 0:
            return _FOUND, nodes
        if not k1 and spare >= 0:
            rows = 0
            for i in range(6):
                for j in range(3):
                    rows |= (matrices[depth, 0, i, j] | matrices[depth, 1, i, j] != 0) << i
            for frame in range(FRAMES):
                ending[frame] = TRADES[frame, _FRAME_OF[rows]]
            _take_trades(trades[depth - 1], step, ending, IDENTITY)
        elif k1 <= node[_LAYERS] and spare >= 0:
            if nodes >= most or entries[0].key >= len(entries) - 2:
                return _PAUSED, nodes
            node[_ENTRY], node[_PLACES] = find(slots, entries, matrices[depth], hashes)
            entry = entries[node[_ENTRY]]
            is_open = not depth or entry.layers < node[_LAYERS] or entry.steps < node[_STEPS]
            if not is_open and counts_trades and entry.steps == node[_STEPS]:
                _take_trades(trades[depth - 1], step, entry.trades, node[_PLACES])
        if is_open:
            tops = span & 63 | (span >> 6 & 63) * (k2 == k1) | (span >> 12) * (k3 == k1)
            node[_LOWERING], node[_URGENT], node[_SLACK] = steps_in(span, 0), tops * (k1 == node[_LAYERS]), spare >> 1
            nodes += 1
            for i in range(15 * FRAMES * counts_trades):
                trades[depth, i // FRAMES, i % FRAMES] = NONE
        elif not depth:
            return _EXHAUSTED, nodes
        else:
            depth -= 1

        move = _next_move(stack[depth], counts_trades)
        while move < 0:
            node, entry = stack[depth], entries[stack[depth, _ENTRY]]
            entry.layers, entry.steps, node[_NEXT] = node[_LAYERS], node[_STEPS], 0
            if counts_trades:
                _store_trades(trades[depth], entry.trades, node[_PLACES])
            if not depth:
                for i in range(15 * FRAMES):
                    first_trades[i // FRAMES, i % FRAMES] = trades[0, i // FRAMES, i % FRAMES]
                return _EXHAUSTED, nodes
            depth -= 1
            if counts_trades:
                step = _MOVES[(stack[depth, _NEXT] - 1) % len(_MOVES), 2]
                _take_trades(trades[depth], step, entry.trades, node[_PLACES])
            move = _next_move(stack[depth], counts_trades)

        step, second = _MOVES[move, 2], _MOVES[move, 3]
        a, b = split_step(load(matrices, 2 * depth), load(matrices, 2 * depth + 1), step)
        if second >= 0:
            a, b = split_step(a, b, second)
        stack[depth + 1, _LAYERS], stack[depth + 1, _STEPS] = (
            stack[depth, _LAYERS] - 1,
            stack[depth, _STEPS] - 1 - (second >= 0),
        )
        depth += 1
