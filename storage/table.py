"""Reading the table."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from tcount.engine.algebra.matrix import Matrix
from tcount.engine.algebra.words import Word
from tcount.engine.classes.canonical import Form, canonical_form
from tcount.engine.classes.hits import confirmed_hit
from tcount.engine.classes.layers import signature_mask
from tcount.engine.machine.jit import Ints
from tcount.storage import blocks, manifest
from tcount.storage.blocks import END, Block
from tcount.storage.errors import Damaged, Rooted, damaged
from tcount.storage.manifest import Manifest
from tcount.storage.store import Stamp, Store, Transaction

_BLOCKS_PER_READ = 64
# A scan closes the store this often, or the pages that it has mapped would count as the process's memory.
_READS_PER_MAPPING = 64


class Table:
    """A table on disk. Every call sees its latest finished layer, and raises `Damaged` sooner than guess."""

    def __init__(self, path: Path) -> None:
        self.store = Store.at(path)
        self._manifest: tuple[bytes, Manifest] | None = None
        self._damage: tuple[Stamp | None, Damaged] | None = None
        self._scrub: tuple[Stamp | None, Iterator[Block]] = None, iter(())

    @property
    def path(self) -> Path:
        return self.store.path

    @property
    def manifest(self) -> Manifest:
        with self.store as transaction:
            return self._read_manifest(transaction)

    @property
    def depth(self) -> int:
        return self.manifest.depth

    @property
    def size(self) -> int:
        return (self.path / "data.mdb").stat().st_size

    def word_for(self, matrix: Matrix, most: int, /) -> tuple[Word | None, int]:
        return self.look_up(canonical_form(matrix), range(matrix.bound, most + 1, 2))

    def look_up(self, form: Form, t_counts: range) -> tuple[Word | None, int]:
        """A shortest word if its length is among these, and the depth that the table had when it was asked."""
        with self.store as transaction:
            if (contents := self._read_manifest(transaction)).rooted:
                raise Rooted(f"The table at {self.path} was built with --root, and serves only `distance`.")
            found = self._locate(transaction, contents, form, t_counts)
        return None if found is None else found[0].permuted(right=found[1]), contents.depth

    def locate(self, form: Form, layers: range) -> tuple[Word, int] | None:
        """If the class is in one of these layers, a word and a permutation with original = word·root·permutation."""
        with self.store as transaction:
            return self._locate(transaction, self._read_manifest(transaction), form, layers)

    def blocks(self, layer: int, start: int = 0, stop: int = END) -> Iterator[Block]:
        """The blocks that cover a range of signatures, each checked."""
        reads = 0
        while start < stop:
            batch: list[Block] = []
            with self.store as transaction:
                cursor = transaction.cursor()
                while start < stop and len(batch) < _BLOCKS_PER_READ:
                    batch.append(self._read_block(cursor, layer, start))
                    start = batch[-1].stop
            yield from batch
            if (reads := reads + 1) % _READS_PER_MAPPING == 0:
                self.store.close()

    def records(self, layer: int, start: int = 0, stop: int = END) -> Ints:
        """The sorted records of a range of signatures, with any others that share their blocks."""
        return np.concatenate([block.records for block in self.blocks(layer, start, stop)])

    def stored_until(self, layer: int) -> int:
        """The first signature that no block of this layer covers. Only an unfinished layer has one below `END`."""
        with self.store as transaction:
            cursor = transaction.cursor()
            key = cursor.key() if cursor.last() else b""
            return int.from_bytes(key[1:]) + 1 if key[:1] == bytes([layer + 1]) else 0

    def scrub(self, most: int) -> None:
        """Check the next blocks, until all have been checked since the file last changed."""
        layers = len(self.manifest.layers)
        if self._scrub[0] != self.store.stamp:
            self._scrub = self.store.stamp, (block for layer in range(layers) for block in self.blocks(layer))
        for _ in islice(self._scrub[1], most):
            pass

    def _locate(
        self, transaction: Transaction, contents: Manifest, form: Form, layers: range
    ) -> tuple[Word, int] | None:
        signature = form.signature & signature_mask(contents.signature_bits)
        for layer in range(layers.start, min(layers.stop, len(contents.layers)), layers.step):
            records = self._read_block(transaction.cursor(), layer, signature).records
            if found := confirmed_hit(records, signature, layer, contents.root, form):
                return found
        return None

    def _read_manifest(self, transaction: Transaction) -> Manifest:
        if self._damage and self._damage[0] == self.store.stamp:
            raise Damaged(*self._damage[1].args)
        value = transaction.get(manifest.KEY)
        if self._manifest is None or self._manifest[0] != value:
            self._manifest = value, Manifest.decode(value, self.path)
        return self._manifest[1]

    def _read_block(self, cursor: Transaction, layer: int, signature: int) -> Block:
        found = cursor.set_range(blocks.key_of(layer, signature))
        if not found or (block := blocks.decode(layer, signature, *cursor.item())) is None:
            self._damage = (
                self.store.stamp,
                damaged(self.path, f"a block of layer {layer} is lost or fails its checksum"),
            )
            raise Damaged(*self._damage[1].args)
        return block
