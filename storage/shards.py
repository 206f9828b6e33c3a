"""The two tasks that make a layer. Both are deterministic and leave nothing half done, so either can be run again.

`expand` writes a *run*: the neighbours of some parents, grouped by shard. `merge` reads one shard from every run and
keeps its new classes. A run file starts with three int64 for each shard (offset, size, checksum), then has the records.
"""

import os
import uuid
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xxhash

from tcount.engine.algebra.matrix import Matrix
from tcount.engine.classes.layers import neighbours, new_classes, shard_start
from tcount.engine.machine.jit import Ints
from tcount.storage import blocks
from tcount.storage.errors import StorageError

_ENTRY = np.dtype("<u8")
_ENTRY_BYTES = 3 * _ENTRY.itemsize


@dataclass(frozen=True)
class LayerJob:
    folder: Path
    root: Matrix
    layer: int
    signature_bits: int
    shards: int

    def run_file(self, run: int) -> str:
        return f"{self.folder}{os.sep}{self.layer}-{run}.run"

    def signatures(self, shard: int) -> tuple[int, int]:
        return shard_start(shard, self.shards), shard_start(shard + 1, self.shards)


def expand(job: LayerJob, run: int, words: Ints) -> int:
    """Returns the number of parents."""
    records, ends = neighbours(job.root, words, job.layer, job.signature_bits, job.shards)
    data, header = records.reshape(-1).view(np.uint8).data, _ENTRY_BYTES * job.shards
    spans = zip([0, *(16 * ends[:-1]).tolist()], (16 * ends).tolist(), strict=True)
    entries = [(header + start, end - start, xxhash.xxh3_64_intdigest(data[start:end])) for start, end in spans]
    partial = job.folder / uuid.uuid4().hex
    with partial.open("wb") as file:
        file.write(np.array(entries, _ENTRY).tobytes())
        file.write(data)
    partial.replace(job.run_file(run))
    return len(words)


def merge(job: LayerJob, shard: int, runs: int, older: Ints, start: int) -> tuple[list[tuple[bytes, bytes]], int]:
    """The shard's blocks from signature `start` on, and the number of classes in them."""
    candidates = np.frombuffer(bytearray().join(_read_shard(job, run, shard) for run in range(runs)), np.int64)
    records = new_classes(job.root, candidates.reshape(-1, 2), older, job.layer)
    first, stop = job.signatures(shard)
    if start > first:
        records = records[records[:, 0] >= start]
    return blocks.encode(job.layer, max(start, first), stop, records), len(records)


def _read_shard(job: LayerJob, run: int, shard: int) -> bytes:
    with open(job.run_file(run), "rb", buffering=0) as file:  # noqa: PTH123 - a path object costs more than the read
        file.seek(_ENTRY_BYTES * shard)
        entry = file.read(_ENTRY_BYTES).ljust(_ENTRY_BYTES, b"\xff")
        offset, size, checksum = np.frombuffer(entry, _ENTRY).tolist()
        if offset + size <= os.fstat(file.fileno()).st_size:
            file.seek(offset)
            if xxhash.xxh3_64_intdigest(data := file.read(size)) == checksum:
                return data
    raise StorageError(f"The shard file {job.run_file(run)} is damaged. Run the same command again to make it anew.")
