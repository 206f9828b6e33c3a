"""The canonical form of a class: one matrix that stands for all signed permutations of its rows and columns.

Rows and columns are sorted by *colours*, hashes that no signed permutation changes. Colours alone would merge distinct
classes, so ties are settled exactly: each tied line in turn is singled out and the colours are refined, until none tie.
Every order so reached gets its signs fixed, and the least matrix wins.
"""

from typing import NamedTuple

from tcount.engine.algebra.matrix import Matrix, times_root2
from tcount.engine.algebra.permutations import compose, invert
from tcount.engine.algebra.steps import PACKED_EXPONENT
from tcount.engine.classes.hashing import SALTS, scramble, stir
from tcount.engine.machine.jit import Ints, inline, kernel
from tcount.engine.machine.lanes import (
    BOARD,
    COLUMN,
    ROW,
    Grid,
    column_sums,
    count_bits,
    highest_bit,
    load,
    lowest_bit,
    magnitude,
    row_sums,
    select,
    take_rows,
    total,
    transposed,
)

SIGNATURE_BITS = 63

# A colour is a hash under a mark. The mark is 0, or negative for a line singled out: the earlier, the lower.
_MARK_SHIFT = 56
_HASH = (1 << _MARK_SHIFT) - 1


class Form(NamedTuple):
    original: Matrix
    left: int
    right: int
    signature: int

    @property
    def matrix(self) -> Matrix:
        """left·original·right."""
        return self.original.permuted(self.left, self.right)

    def moves_to(self, other: "Form") -> tuple[int, int]:
        """For another member of the class, (left, right) with other.original = left·original·right."""
        return moves_between(self.left, self.right, other.left, other.right)


@kernel
def moves_between(left: int, right: int, other_left: int, other_right: int) -> tuple[int, int]:
    return compose(invert(other_left), left), compose(right, invert(other_right))


def canonical_form(matrix: Matrix) -> Form:
    """The same `Form.matrix` for a whole class.

    Past `PACKED_EXPONENT` the order is decided on 64 bits of each entry. The form is still in the class, so a tie there
    could only make two members of one class look different, and never the reverse.
    """
    return Form(matrix, *canonical_moves(matrix.numerators, matrix.exponent))


@inline
def pack(numerators: Ints, exponent: int) -> Grid:
    a, b = times_root2(load(numerators, 0), load(numerators, 1), max(PACKED_EXPONENT - exponent, 0))
    return (a << 32) + b


@inline
def signature_of(form: Grid) -> int:
    return int(total(stir(scramble(form + load(SALTS, 0))))) & (1 << SIGNATURE_BITS) - 1


@inline
def _refined(sizes: Grid, rows: Grid, columns: Grid) -> tuple[Grid, Grid]:
    columns = columns & ~_HASH | column_sums(stir(sizes + rows)) + columns & _HASH
    return rows & ~_HASH | row_sums(stir(sizes + columns)) + rows & _HASH, columns


@inline
def _order(below: int) -> int:
    """The lines by colour, as digits. Byte i of `below` is the set of lines with a lower colour than line i."""
    order = 0
    for i in range(6):
        order |= i << 4 * count_bits(below >> 8 * i & ROW)
    return order


@inline
def _lowest_tie(below: int) -> int:
    """The set of lines that share the lowest colour that is shared, or 0."""
    by_rank = 0
    for i in range(6):
        by_rank |= 1 << 8 * count_bits(below >> 8 * i & ROW) + i
    for rank in range(5):
        lines = by_rank >> 8 * rank & ROW
        if lines & lines - 1:
            return lines
    return 0


@inline
def _signs(x: Grid) -> tuple[int, int]:
    """The sets of rows (a bit in each byte) and columns to negate, to make the first spanning forest positive."""
    filled, negative = x != 0, x < 0
    waiting, known, rows, columns = COLUMN, 0, 0, 0
    for _ in range(6):
        linked = filled & known * waiting
        place = lowest_bit(linked if linked else waiting)
        shift = place & 56
        flip = (negative >> place ^ columns >> (place & 7)) & 1
        fresh = filled >> shift & ROW & ~known
        columns |= (negative >> shift ^ -flip) & fresh
        rows |= flip << shift
        known |= fresh
        waiting ^= 1 << shift
    return rows, columns


@inline
def _precedes(x: Grid, y: Grid) -> int:
    differing = x != y
    return int((x < y) & differing & -differing)


@inline
def arranged(x: Grid) -> tuple[Grid, tuple[int, int, int, int]]:
    """The canonical form of a packed matrix, with the row order, column order, row signs and column signs that give it.

    The choices among tied lines form a tree, of which `path` names a leaf with one digit for each level.
    """
    sizes = scramble(magnitude(x))
    plain_rows, plain_columns = _refined(sizes, row_sums(sizes) & _HASH, x ^ x)
    best, best_moves, best_path, path = x, (0, 0, 0, 0), -1, 0
    while True:
        rows, columns, level, unfinished = plain_rows, plain_columns, 0, 0
        while True:
            rows_below, columns_below = transposed(rows) < rows, columns < transposed(columns)
            if count_bits(rows_below) + count_bits(columns_below) == 30:
                break
            tied_rows = _lowest_tie(rows_below)
            tied = tied_rows if tied_rows else _lowest_tie(columns_below)
            for _ in range(path >> 4 * level & 15):
                tied &= tied - 1
            unfinished |= (tied & tied - 1 != 0) << level
            mark = level - 16 << _MARK_SHIFT
            rows = select(0xFF << 8 * lowest_bit(tied) if tied_rows else 0, mark, rows)
            columns = select(0 if tied_rows else COLUMN << lowest_bit(tied), mark, columns)
            rows, columns = _refined(sizes, rows, columns)
            level += 1

        row_order, column_order = _order(rows_below), _order(columns_below)
        leaf = take_rows(transposed(take_rows(transposed(x), column_order)), row_order)
        row_signs, column_signs = _signs(leaf)
        leaf = select((row_signs * ROW ^ column_signs * COLUMN) & BOARD, -leaf, leaf)
        if best_path < 0 or _precedes(leaf, best):
            best, best_moves, best_path = leaf, (row_order, column_order, row_signs, column_signs), path
        elif not (leaf != best):  # noqa: SIM202 - grids compare entry by entry
            # A symmetry maps this branch onto one already searched, from the level where the two paths part.
            unfinished &= (2 << (lowest_bit(path ^ best_path) >> 2)) - 1
        if not unfinished:
            return best, best_moves
        shift = 4 * highest_bit(unfinished)
        path = (path & (16 << shift) - 1) + (1 << shift)


@kernel
def canonical_moves(numerators: Ints, exponent: int) -> tuple[int, int, int]:
    """`Form.left`, `Form.right` and the signature."""
    form, (left, columns, row_signs, column_signs) = arranged(pack(numerators, exponent))
    for i in range(6):
        left |= (row_signs >> 8 * i & 1) << 4 * i + 3
        columns |= (column_signs >> i & 1) << 4 * i + 3
    return left, invert(columns), signature_of(form)
