"""Sets of small numbers as arrays of words, and hashes. A *page* is the 64 numbers that share a word."""

import numpy as np
import numpy.typing as npt

from tcount.engine.machine.jit import Ints, inline


def empty_set(size: int) -> Ints:
    """Allocate a set that can hold the numbers up to this one."""
    return np.zeros(size // 64 + 1, np.int64)


def set_of(is_member: npt.NDArray[np.bool_]) -> Ints:
    """Build the set of the places that are true."""
    padded = np.zeros(64 * (len(is_member) // 64 + 1), np.bool_)
    padded[: len(is_member)] = is_member
    return np.packbits(padded, bitorder="little").view("<i8").astype(np.int64)


@inline
def page_of(number: int) -> int:
    return number >> 6


@inline
def bit_of(number: int) -> int:
    """Return the word that has this number's bit alone."""
    return 1 << (number & 63)


@inline
def has(members: Ints, number: int) -> bool:
    return bool(members[number >> 6] >> (number & 63) & 1)


@inline
def toggle(members: Ints, number: int) -> None:
    members[number >> 6] ^= 1 << (number & 63)


@inline
def without_lowest(word: int) -> int:
    """Clear the lowest bit that is set."""
    return word & (word - 1)


@inline
def lowest_bits(count: int) -> int:
    """Return the word whose lowest `count` bits are set. The count may be below 0 or above 64."""
    return -1 if count >= 64 else (1 << max(count, 0)) - 1


@inline
def scrambled(number: int) -> int:
    """Hash a number to 64 bits that look random. The products wrap on purpose."""
    mixed = (number + 1) * 0x1E37_79B9_7F4A_7C15
    mixed = (mixed ^ mixed >> 31) * 0x3F58_476D_1CE4_E5B9
    mixed = (mixed ^ mixed >> 29) * 0x14D0_49BB_1331_11EB
    return mixed ^ (mixed >> 32 & 0xFFFF_FFFF)


@inline
def hash_with(key: int, number: int) -> int:
    """Extend the hash of a sequence by one number. Only the high half is well mixed."""
    return (key + number + 1) * 0x1E37_79B9_7F4A_7C15


def table_size(keys: int) -> int:
    """Choose the slots of an open hash table: a power of two, of which this many keys fill at most half."""
    return 2 << (keys + 1).bit_length()
