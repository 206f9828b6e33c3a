"""Running kernels once. Compiling takes seconds the first time, which must not come out of anyone's time limit."""

from functools import cache

import numpy as np

from tcount.engine.algebra.gates import counts_of, rotation_of, unitary_of, word_of
from tcount.engine.algebra.matrix import Matrix
from tcount.engine.algebra.metric import phase_and_error, unitarity_defect
from tcount.engine.algebra.recognition import recognise
from tcount.engine.algebra.words import Word
from tcount.engine.classes.canonical import canonical_form
from tcount.engine.classes.hits import confirmed_hit
from tcount.engine.emission.placement import circuit_of
from tcount.engine.machine.effort import Effort
from tcount.engine.search.attempts import exhaust
from tcount.engine.search.distance import shortest_conversion
from tcount.engine.search.memo import copy_entries, new_memo


@cache
def warm_search() -> None:
    word = Word(np.array([0, 1], np.uint8)).cancelled()
    matrix, circuit = word.matrix(), circuit_of(word)
    exhaust(matrix @ Matrix.identity(), 2, Effort())
    copy_entries(new_memo(2, 2), new_memo(2, 2))
    confirmed_hit(np.frombuffer(bytes(16), np.int64).reshape(1, 2), 0, 0, matrix, canonical_form(matrix))
    unitary = unitary_of(circuit)
    recognise(rotation_of(unitary), unitarity_defect(unitary) + phase_and_error(unitary, unitary)[1])
    word_of(circuit), counts_of(circuit)


@cache
def warm_distance() -> None:
    shortest_conversion(Matrix.identity(), Matrix.identity(), Effort())
