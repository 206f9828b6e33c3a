"""Checking a whole table."""

from collections.abc import Iterator

from tcount.engine.classes.canonical import canonical_form
from tcount.engine.classes.layers import signature_mask, steps_of
from tcount.engine.machine.effort import Effort
from tcount.engine.search.shortest import shortest_word
from tcount.storage.errors import damaged
from tcount.storage.manifest import Manifest
from tcount.storage.plan import IDENTITY_LAYERS
from tcount.storage.sampling import sampled_blocks
from tcount.storage.table import Table


def verify(table: Table, sample: int = 200, seed: int = 0) -> Iterator[tuple[int, int, int]]:
    """Check every block, every count and a sample of words. Yields each layer, its size and its sample's."""
    contents = table.manifest
    for layer, expected in enumerate(contents.layers):
        classes = checked = 0
        for records, chosen in sampled_blocks(table, layer, sample, seed):
            if (records[1:, 0] < records[:-1, 0]).any():
                raise damaged(table.path, f"layer {layer} is out of order")
            if not all(_is_sound(table, contents, layer, *record) for record in chosen.tolist()):
                raise damaged(table.path, f"a word of layer {layer} does not belong there")
            classes, checked = classes + len(records), checked + len(chosen)
        known = IDENTITY_LAYERS[layer] if not contents.rooted and layer < len(IDENTITY_LAYERS) else expected
        for count in (expected, known):
            if classes != count:
                raise damaged(table.path, f"layer {layer} holds {classes:,} classes, not {count:,}")
        yield layer, classes, checked


def _is_sound(table: Table, contents: Manifest, layer: int, signature: int, word: int) -> bool:
    """The word has its signature, is in no earlier layer, and from the identity is as short as a search can find."""
    matrix = contents.root.after(steps_of(word, layer))
    form = canonical_form(matrix)
    return (
        form.signature & signature_mask(contents.signature_bits) == signature
        and table.locate(form, range(layer % 2, layer, 2)) is None
        and (contents.rooted or len(shortest_word(matrix, Effort()).word) == layer)
    )
