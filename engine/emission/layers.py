"""Gates for a word that keep its T-depth low."""

import numpy as np

from tcount.engine.algebra.steps import COMMUTING, STEP_ON, VECTOR
from tcount.engine.algebra.words import Word
from tcount.engine.emission.frames import FRAME_ROWS, TRADE, TRADES
from tcount.engine.emission.placement import circuit_along
from tcount.engine.machine.jit import Bytes


def in_layers(word: Word) -> Bytes:
    """Gates in which neighbouring steps on separate rows are on different qubits, with the fewest CX for that."""
    layers: list[list[int]] = []
    for step in word.steps.tolist():
        if layers and len(layers[-1]) == 1 and COMMUTING[layers[-1][0]] >> step & 1:
            layers[-1].append(step)
        else:
            layers.append([step])
    costs, choices = TRADES[0].astype(float), []
    for layer in layers:
        inside = [np.bitwise_count(FRAME_ROWS & VECTOR[step]) for step in layer]
        costs[(inside[0] == 1) | (sum(inside) != 2) & (len(layer) == 2)] = np.inf
        choices.append((costs[:, None] + TRADES).argmin(axis=0))
        costs = (costs[:, None] + TRADES).min(axis=0)
    frames = [FRAME_ROWS.tolist().index(sum(1 << (word.clifford >> 4 * i & 7) for i in range(3)))]
    for choice in reversed(choices):
        frames.append(int(choice[frames[-1]]))
    route, rows = [], int(FRAME_ROWS[0])
    for layer, frame in zip(layers, frames[:0:-1], strict=True):
        leaving, coming = (
            [i for i in range(6) if bits >> i & 1] for bits in (rows & ~FRAME_ROWS[frame], FRAME_ROWS[frame] & ~rows)
        )
        route += [*(TRADE + STEP_ON[pair] for pair in zip(leaving, coming, strict=True)), *layer]
        rows = FRAME_ROWS[frame]
    return circuit_along(np.array(route, np.uint8), word.clifford)
