"""The manifest says what a table holds. A layer exists from the moment that the manifest counts it."""

import json
from dataclasses import dataclass, field

import numpy as np

from tcount.engine.algebra.matrix import Matrix
from tcount.engine.classes.canonical import SIGNATURE_BITS
from tcount.storage.errors import Damaged, damaged
from tcount.storage.store import seal, unseal

FORMAT = 1
KEY = b"\0manifest"


@dataclass(frozen=True)
class Manifest:
    layers: tuple[int, ...] = ()
    root: Matrix = field(default_factory=Matrix.identity)
    signature_bits: int = SIGNATURE_BITS

    @property
    def depth(self) -> int:
        return len(self.layers) - 1

    @property
    def rooted(self) -> bool:
        """Whether layers count steps from some other root than the identity, and so are not T-counts."""
        return self.root.exponent > 0

    def encode(self) -> bytes:
        root = {"exponent": self.root.exponent, "numerators": self.root.numerators[:, :, :6].tolist()}
        fields = {"format": FORMAT, "layers": self.layers, "signature_bits": self.signature_bits, "root": root}
        return seal(KEY, json.dumps(fields).encode())

    @staticmethod
    def decode(value: bytes | None, path: object) -> "Manifest":
        if value is None or (contents := unseal(KEY, value)) is None:
            raise damaged(path, "its manifest is missing or fails its checksum")
        fields = json.loads(contents)
        if fields["format"] != FORMAT:
            raise Damaged(
                f"{path} has format {fields['format']}, and this release reads format {FORMAT}. "
                "Upgrade tcount, or use another table."
            )
        numerators = np.zeros((2, 6, 8), np.int64)
        numerators[:, :, :6] = fields["root"]["numerators"]
        return Manifest(
            tuple(fields["layers"]), Matrix(numerators, fields["root"]["exponent"]), fields["signature_bits"]
        )
