"""The records of a layer, all of them or a seeded sample, in bounded memory."""

from collections.abc import Iterator

import numpy as np

from tcount.engine.machine.jit import Ints
from tcount.storage.table import Table


def sampled_blocks(table: Table, layer: int, sample: int | None, seed: int) -> Iterator[tuple[Ints, Ints]]:
    """Each block's records, and those of them that are in a uniform sample of the layer. No sample means all."""
    size, first = table.manifest.layers[layer], 0
    chosen = None
    if sample is not None and sample < size:
        chosen = np.sort(np.random.default_rng([seed, layer]).choice(size, sample, replace=False, shuffle=False))
    for block in table.blocks(layer):
        if chosen is None:
            yield block.records, block.records
        else:
            low, high = np.searchsorted(chosen, [first, first + len(block.records)])
            yield block.records, block.records[chosen[low:high] - first]
        first += len(block.records)
