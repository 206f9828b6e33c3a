"""One layer of the table from the two before it.

A *record* is a pair of int64: a class's signature, and a word that leads from the root into the class, at 4 bits a
step with the first step lowest. Arrays of records have shape (n, 2).
"""

import numpy as np

from tcount.engine.algebra.matrix import Matrix, TooDeep
from tcount.engine.algebra.steps import ALL_STEPS, COMMUTING, PACKED_EXPONENT, packed_step, rows_of
from tcount.engine.classes.canonical import SIGNATURE_BITS, arranged, pack, signature_of
from tcount.engine.classes.hashing import scramble
from tcount.engine.machine.jit import Bytes, Ints, inline, long_kernel
from tcount.engine.machine.lanes import Grid, load, lowest_bit, magnitude, store, total

MAX_DEPTH = 15


def steps_of(word: int, length: int) -> Bytes:
    return np.array([word >> 4 * i & 15 for i in range(length)], np.uint8)


def signature_mask(bits: int) -> int:
    """Keeps the leading bits of a signature."""
    return (1 << bits) - 1 << SIGNATURE_BITS - bits


def shard_start(shard: int, shards: int) -> int:
    """The least signature in a shard. Shards are equal ranges of signatures."""
    return -(-shard * 2**31 // shards) << 32


def neighbours(root: Matrix, words: Ints, layer: int, bits: int, shards: int) -> tuple[Ints, Ints]:
    """Records for `layer`, one step beyond the words of the layer before. They come by shard, with each one's end."""
    _check_range(root, layer)
    return _neighbours(root.numerators, root.exponent, words, layer, signature_mask(bits), shards)


def new_classes(root: Matrix, candidates: Ints, older: Ints, layer: int) -> Ints:
    """One record for each class among the candidates that is not in `older`, in order of signature and word.

    The graph is bipartite, so `older` need only be the sorted records from two layers before. The least word stands for
    each class, so the result does not depend on the order of the candidates.
    """
    _check_range(root, layer)
    if not len(candidates):
        return candidates
    records = _sorted(candidates)
    return records[: _keep_new(root.numerators, root.exponent, records, older, layer)]


def _check_range(root: Matrix, layer: int) -> None:
    if layer > MAX_DEPTH or root.exponent + layer > PACKED_EXPONENT:
        raise TooDeep


@inline
def _replay(x: Grid, word: int, length: int) -> Grid:
    for i in range(length):
        x = packed_step(x, word >> 4 * i & 15)
    return x


@inline
def _shard_of(signature: int, shards: int) -> int:
    return (signature >> 32) * shards >> 31


@inline
def _counts_to_starts(counts: Ints) -> None:
    start = 0
    for i in range(len(counts)):
        counts[i], start = start, start + counts[i]


@inline
def _last_steps(word: int, length: int) -> int:
    """The set of steps that commute to the end of a word. Each leads back to the layer before."""
    last, free = 0, ALL_STEPS
    for i in range(length - 1, -1, -1):
        last |= free & 1 << (word >> 4 * i & 15)
        free &= COMMUTING[word >> 4 * i & 15]
    return last


@inline
def _weight(x: Grid, step: int) -> int:
    """Of a step's two rows. No signed permutation changes it."""
    first, second = rows_of(x, step)
    return int(total(scramble(magnitude(first)) + scramble(magnitude(second))))


@inline
def _is_preferred(child: Grid, step: int, rivals: int, weights: Ints) -> bool:
    """Whether no rival step has rows of a greater weight. They are as in the parent, whose `weights` these are.

    A rival also leads from the layer before to this child. The heaviest of all such steps is always preferred, so every
    class is still reached, and most of them only once.
    """
    weight = _weight(child, step) if rivals else 0
    while rivals and weights[lowest_bit(rivals)] <= weight:
        rivals &= rivals - 1
    return not rivals


@inline
def _admit(form: Grid, forms: Ints, count: int) -> bool:
    """Store a form after the first `count`, and say whether it differs from all of them."""
    store(forms, count, form)
    while count and form != load(forms, count - 1):
        count -= 1
    return not count


@long_kernel
def _neighbours(root: Ints, exponent: int, words: Ints, layer: int, mask: int, shards: int) -> tuple[Ints, Ints]:
    found, ends = np.empty((15 * len(words), 2), np.int64), np.zeros(shards, np.int64)
    start, count, siblings = pack(root, exponent), 0, np.empty((15, 6, 8), np.int64)
    weights, signatures = np.empty(15, np.int64), np.empty(15, np.int64)
    for word in words:
        parent, back, first = _replay(start, word, layer - 1), _last_steps(word, layer - 1), count
        steps = back
        while steps:
            weights[lowest_bit(steps)], steps = _weight(parent, lowest_bit(steps)), steps & steps - 1
        steps = ALL_STEPS & ~back
        while steps:
            step, steps = lowest_bit(steps), steps & steps - 1
            child = packed_step(parent, step)
            if not _is_preferred(child, step, back & COMMUTING[step], weights):
                continue
            form, is_familiar = arranged(child)[0], False
            signature = signatures[count - first] = signature_of(form)
            for sibling in range(count - first):
                is_familiar |= signatures[sibling] == signature
            store(siblings, count - first, form)
            if not is_familiar or _admit(form, siblings, count - first):
                found[count, 0], found[count, 1] = signature & mask, word | step << 4 * (layer - 1)
                ends[_shard_of(signature & mask, shards)] += 1
                count += 1

    _counts_to_starts(ends)
    records = np.empty((count, 2), np.int64)
    for i in range(count):
        shard = _shard_of(found[i, 0], shards)
        records[ends[shard], 0], records[ends[shard], 1] = found[i, 0], found[i, 1]
        ends[shard] += 1
    return records, ends


@long_kernel
def _sorted(records: Ints) -> Ints:
    """Signatures are uniform, so one counting pass leaves each record next to its place, and insertion ends the job."""
    low = high = records[0, 0]
    for i in range(len(records)):
        low, high = min(low, records[i, 0]), max(high, records[i, 0])
    shift = 0
    while high - low >> shift > len(records):
        shift += 1
    places = np.zeros((high - low >> shift) + 1, np.int32)
    for i in range(len(records)):
        places[records[i, 0] - low >> shift] += 1
    _counts_to_starts(places)

    result = np.empty_like(records)
    for i in range(len(records)):
        bucket = records[i, 0] - low >> shift
        result[places[bucket], 0], result[places[bucket], 1] = records[i, 0], records[i, 1]
        places[bucket] += 1
    for i in range(1, len(result)):
        signature, word, j = result[i, 0], result[i, 1], i
        while j and (result[j - 1, 0] > signature or (result[j - 1, 0] == signature and result[j - 1, 1] > word)):
            result[j, 0], result[j, 1] = result[j - 1, 0], result[j - 1, 1]
            j -= 1
        result[j, 0], result[j, 1] = signature, word
    return result


@inline
def _end_of_run(records: Ints, start: int, signature: int) -> int:
    while start < len(records) and records[start, 0] <= signature:
        start += 1
    return start


@long_kernel
def _keep_new(root: Ints, exponent: int, records: Ints, older: Ints, layer: int) -> int:
    """Move the new classes to the front and count them. Records that share a signature are compared entry by entry."""
    start, forms = pack(root, exponent), np.empty((16, 6, 8), np.int64)
    kept = first = old_end = 0
    while first < len(records):
        signature = records[first, 0]
        end = _end_of_run(records, first, signature)
        old_first = _end_of_run(older, old_end, signature - 1)
        old_end = _end_of_run(older, old_first, signature)
        old_count, distinct = old_end - old_first, 0
        if old_count + end - first > len(forms):
            forms = np.empty((old_count + end - first, 6, 8), np.int64)
        for i in range(-old_count, end - first):
            word, length = (older[old_end + i, 1], layer - 2) if i < 0 else (records[first + i, 1], layer)
            new = old_count + end - first == 1 or _admit(arranged(_replay(start, word, length))[0], forms, distinct)
            distinct += new
            if new and i >= 0:
                records[kept, 0], records[kept, 1] = signature, word
                kept += 1
        first = end
    return kept
