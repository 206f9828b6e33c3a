"""The fewest CX for a word.

A *frame* is the set of three rows that belong to qubit 0. A step is a local gate when both its rows are on one side,
and a CX trades one row across. A breadth-first search over frames finds the fewest trades. It lets commuting steps go
in any order, so its state is a frame and the *heads*: for each row, the index of the next step to touch it.
"""

from itertools import combinations

import numpy as np

from tcount.engine.algebra.permutations import digit
from tcount.engine.algebra.steps import FIRST, SECOND, STEP_ON, VECTOR
from tcount.engine.machine.jit import Bytes, Ints, inline, long_kernel
from tcount.engine.machine.lanes import count_bits, lowest_bit

TRADE = 16
"""In a route, `TRADE + step` trades that step's two rows."""

FRAME_ROWS = np.array([sum(1 << row for row in rows) for rows in combinations(range(6), 3)])
TRADES = 3 - np.bitwise_count(FRAME_ROWS[:, None] & FRAME_ROWS).astype(np.int64)
"""The fewest between two frames."""

_NUMBER = np.zeros(64, np.int64)
_NUMBER[FRAME_ROWS] = range(len(FRAME_ROWS))
_START, _ALL_ROWS = 0b000111, 0b111111
# How many heads, none ahead of another on every row, are kept for one frame. More than 3 are rare.
_RIVALS = 6
# The queue holds two levels at most, which are a few dozen states.
_RING = 1024


@inline
def _run_local_steps(
    steps: Bytes, following: Ints, frame: int, waiting: int, heads: Ints, route: Bytes, length: int
) -> int:
    """Move the heads past every step that needs no trade, looking first at the `waiting` rows.

    If `length` is not negative, the steps are appended to the route.
    """
    while waiting:
        n = heads[lowest_bit(waiting)]
        waiting &= waiting - 1
        if n < len(steps):
            step = steps[n]
            if heads[FIRST[step]] == heads[SECOND[step]] and count_bits(frame & VECTOR[step]) != 1:
                heads[FIRST[step]], heads[SECOND[step]] = following[n, 0], following[n, 1]
                waiting |= VECTOR[step]
                if length >= 0:
                    route[length] = step
                    length += 1
    return length


@inline
def _is_progress(heads: Ints, rivals: Ints, frame: int) -> bool:
    """Whether no rival in this frame is as far on every row. If so, the heads replace the rival furthest behind."""
    weakest, least = 0, 1 << 62
    for rival in range(_RIVALS):
        ahead, behind, progress = False, False, 0
        for i in range(6):
            ahead |= heads[i] > rivals[frame, rival, i]
            behind |= heads[i] < rivals[frame, rival, i]
            progress += rivals[frame, rival, i]
        if not ahead:
            return False
        if not behind:
            progress = -7
        if progress < least:
            weakest, least = rival, progress
        if rivals[frame, rival, 0] < 0:
            break
    for i in range(6):
        rivals[frame, weakest, i] = heads[i]
    return True


@inline
def _is_done(heads: Ints, length: int) -> bool:
    return bool(min(heads[0], heads[1], heads[2], heads[3], heads[4], heads[5]) == length)


@long_kernel
def route_of(steps: Bytes, clifford: int) -> Bytes:
    """The steps and trades in time order, up to the last step. The trades after it are left to the final Clifford."""
    start, following = np.full(6, len(steps), np.int64), np.empty((len(steps), 2), np.int64)
    for n in range(len(steps) - 1, -1, -1):
        i, j = FIRST[steps[n]], SECOND[steps[n]]
        following[n, 0], following[n, 1], start[i], start[j] = start[i], start[j], n, n
    goal = 1 << (digit(clifford, 0) & 7) | 1 << (digit(clifford, 1) & 7) | 1 << (digit(clifford, 2) & 7)

    # The queue is a ring of heads. `history` holds 64·parent + frame for every state that ever entered it.
    route, rivals = np.empty(2 * len(steps) + 3, np.uint8), np.full((len(FRAME_ROWS), _RIVALS, 6), -1, np.int64)
    queue, history, heads = np.empty((_RING, 6), np.int64), [_START], start.copy()
    _run_local_steps(steps, following, _START, _ALL_ROWS, heads, route, -1)
    _is_progress(heads, rivals, _NUMBER[_START])
    for i in range(6):
        queue[0, i] = heads[i]
    state, arrived = 0, goal == _START and _is_done(heads, len(steps))
    while not arrived:
        for trade in range(15):
            frame = history[state] & 63 ^ VECTOR[trade]
            if count_bits(frame) == 3:
                for i in range(6):
                    heads[i] = queue[state & _RING - 1, i]
                _run_local_steps(steps, following, frame, VECTOR[trade], heads, route, -1)
                if _is_progress(heads, rivals, _NUMBER[frame]):
                    for i in range(6):
                        queue[len(history) & _RING - 1, i] = heads[i]
                    history.append(64 * state + frame)
                    if arrived := frame == goal and _is_done(heads, len(steps)):
                        break
        state += 1

    state = len(history) - 1
    frames = [history[state] & 63]
    while state:
        state = history[state] >> 6
        frames.append(history[state] & 63)
    length = _run_local_steps(steps, following, _START, _ALL_ROWS, start, route, 0)
    while not _is_done(start, len(steps)):
        traded = frames.pop() ^ frames[-1]
        route[length] = TRADE + STEP_ON[lowest_bit(traded), lowest_bit(traded & traded - 1)]
        length = _run_local_steps(steps, following, frames[-1], traded, start, route, length + 1)
    return route[:length]
