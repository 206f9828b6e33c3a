"""Which qubits and bits of two circuits are the same ones."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from tcount.circuits.circuit import Circuit, Register
from tcount.circuits.operations import Measurement, fences_in


class Matching(NamedTuple):
    """The second circuit's wires in the first one's numbers. Those that only it has come after the first one's."""

    qubits: Sequence[int]
    bits: Sequence[int]
    is_by_order: bool
    """Whether the qubits' names did not say which is which."""
    are_bits_certain: bool


def have_comparable_labels(first: Circuit, second: Circuit) -> bool:
    """Tell whether both name their qubits by a toolkit's objects of one type. A qubit that one lacks is then idle."""
    return not set(map(type, first.labels)).isdisjoint(map(type, second.labels))


def matching_of(first: Circuit, second: Circuit) -> Matching:
    names = _names_in(first.quantum), _names_in(second.quantum)
    is_by_order = False
    if have_comparable_labels(first, second):
        qubits = _by_name(first.labels, second.labels)
    elif names[0] and set(names[0]) <= set(names[1]):
        qubits = _by_name(*names)
    else:
        qubits = range(second.width)
        is_by_order = True
    bits, are_bits_certain = _matched_bits(first, second, qubits)
    return Matching(qubits, bits, is_by_order, are_bits_certain)


def _matched_bits(first: Circuit, second: Circuit, qubits: Sequence[int]) -> tuple[Sequence[int], bool]:
    """Match bits by their names, or else by their order, or else by the measurements that write them."""
    if first.has_bit_names and second.has_bit_names:
        written = {bit for bits in _bits_by_qubit(first, range(first.width)).values() for bit in bits}
        needed = written or range(first.bit_count)
        for spelling in (_names_in, _keys_in):
            own, others = spelling(first.classical), spelling(second.classical)
            is_unambiguous = len(set(own)) == len(own) and len(set(others)) == len(others)
            if is_unambiguous and {own[bit] for bit in needed} <= set(others):
                return _by_name(own, others), True
    if first.has_bit_order and second.has_bit_order:
        return range(second.bit_count), True
    return _by_measurement(first, second, qubits)


def _by_measurement(first: Circuit, second: Circuit, qubits: Sequence[int]) -> tuple[Sequence[int], bool]:
    """Pair each qubit's measurements in their order. That is certain if each has a partner, and a bit of its own."""
    own, others = _bits_by_qubit(first, range(first.width)), _bits_by_qubit(second, qubits)
    pairs = [pair for qubit in own for pair in zip(others[qubit], own[qubit], strict=False)]
    partners = {other: bit for bit, other in {bit: other for other, bit in pairs}.items()}
    names = [partners.get(other, ("added", other)) for other in range(second.bit_count)]
    has_equal_counts = all(len(own[qubit]) == len(others[qubit]) for qubit in range(first.width))
    is_certain = (has_equal_counts and len(partners) == len(pairs)) or not pairs
    return _by_name(range(first.bit_count), names), is_certain


def _bits_by_qubit(circuit: Circuit, qubits: Sequence[int]) -> defaultdict[int, list[int]]:
    """Return the bits that each qubit is measured into, in time order."""
    bits = defaultdict[int, list[int]](list)
    for fence in fences_in(circuit.operations):
        if isinstance(fence, Measurement):
            for qubit, bit in zip(fence.qubits, fence.bits, strict=False):
                bits[qubits[qubit]].append(bit)
    return bits


def _names_in(registers: Sequence[Register]) -> list[Hashable]:
    return [(name, index) for name, size, _ in registers for index in range(size or 1)]


def _keys_in(registers: Sequence[Register]) -> list[Hashable]:
    return [key for register in registers for key in register.keys]


def _by_name(first: Sequence[Hashable], second: Sequence[Hashable]) -> Sequence[int]:
    numbers = {name: number for number, name in enumerate(dict.fromkeys([*first, *second]))}
    return [numbers[name] for name in second]
