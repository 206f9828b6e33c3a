"""The canonical form of a class: one matrix that stands for all signed permutations of its rows and columns.

Rows and columns are sorted by *colours*, hashes that no signed permutation changes. Colours alone would merge distinct
classes, so ties are settled exactly: each tied line in turn is singled out and the colours are refined, until none tie.
Every order so reached gets its signs fixed, and the least matrix wins.
"""

from typing import NamedTuple

from tcount.engine.algebra.matrix import Matrix, times_root2
from tcount.engine.algebra.permutations import compose, invert
from tcount.engine.algebra.steps import PACKED_EXPONENT
from tcount.engine.classes.hashing import SALTS, fold, scramble, spread, stir
from tcount.engine.machine.jit import Ints, inline, kernel
from tcount.engine.machine.lanes import (
    COLUMN,
    ROW,
    Grid,
    Line,
    column_sums,
    highest_bit,
    load,
    lowest_bit,
    magnitude,
    ranked,
    replaced,
    row_sums,
    take_rows,
    total,
    transposed,
    upright,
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
def _refined(sizes: Grid, rows: Line, columns: Line) -> tuple[Line, Line]:
    """Each colour gains the sum of stir(size + colour of the crossing line). The sizes come spread already."""
    columns = columns & ~_HASH | column_sums(fold(sizes + upright(spread(rows)))) + columns & _HASH
    return rows & ~_HASH | row_sums(fold(sizes + spread(columns))) + rows & _HASH, columns


@inline
def _lowest_tie(ranks: int) -> int:
    """The set of lines that share the lowest rank that is shared, or 0."""
    shared = ranks & (ranks | COLUMN << 7) - COLUMN  # Each byte less its lowest bit. Its top bit stops a borrow.
    return ranks >> (lowest_bit(shared) & 56) & ROW if shared else 0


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

    An order is a board, whose row r marks the line that comes r-th.
    The choices among tied lines form a tree, of which `path` names a leaf with one digit for each level.
    """
    hashes, flipped = scramble(magnitude(x)), transposed(x)
    rows, sizes = row_sums(hashes) & _HASH, spread(hashes)
    plain_rows, plain_columns = _refined(sizes, rows, rows & 0)
    plain_row_order, plain_column_order = ranked(plain_rows), ranked(plain_columns)
    best, best_moves, best_path, path = x, (0, 0, 0, 0), -1, 0
    while True:
        rows, columns, level, unfinished = plain_rows, plain_columns, 0, 0
        row_order, column_order = plain_row_order, plain_column_order
        while True:
            tied_rows, tied_columns = _lowest_tie(row_order), _lowest_tie(column_order)
            if not tied_rows | tied_columns:
                break
            tied = tied_rows if tied_rows else tied_columns
            for _ in range(path >> 4 * level & 15):
                tied &= tied - 1
            unfinished |= (tied & tied - 1 != 0) << level
            mark = level - 16 << _MARK_SHIFT
            rows = replaced(rows, tied & -tied if tied_rows else 0, mark)
            columns = replaced(columns, 0 if tied_rows else tied & -tied, mark)
            rows, columns = _refined(sizes, rows, columns)
            row_order, column_order, level = ranked(rows), ranked(columns), level + 1

        leaf = take_rows(transposed(take_rows(flipped, column_order)), row_order)
        row_signs, column_signs = _signs(leaf)
        leaf = replaced(leaf, row_signs * ROW ^ column_signs * COLUMN, -leaf)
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
    form, (row_order, column_order, row_signs, column_signs) = arranged(pack(numerators, exponent))
    left = columns = 0
    for i in range(6):
        left |= (lowest_bit(row_order >> 8 * i) | (row_signs >> 8 * i & 1) << 3) << 4 * i
        columns |= (lowest_bit(column_order >> 8 * i) | (column_signs >> i & 1) << 3) << 4 * i
    return left, invert(columns), signature_of(form)
