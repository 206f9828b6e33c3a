import pytest

from samples import random_word
from tcount.engine.algebra.words import Word
from tcount.storage import learned as format_
from tcount.storage.learned import Learned, Lesson
from tcount.storage.store import Store, seal


@pytest.fixture
def word(rng):
    return random_word(rng, 30).cancelled()


def padded(word):
    return Word.join([word, word.inverse(), word])


def test_the_shorter_word_and_the_higher_bound_are_kept(tmp_path, word):
    learned, form = Learned(tmp_path, 2**20), word.matrix()
    for lesson in (Lesson(padded(word), 20, 1), Lesson(word, 18, 2), Lesson(padded(word), 16, 0.5)):
        learned.keep(form, lesson)
    kept = learned.recall(form)
    assert (len(kept.word), kept.lower_bound, kept.seconds, learned.count()) == (len(word), 20, 2, 1)


def test_a_word_for_another_matrix_is_never_recalled(rng, tmp_path, word):
    learned = Learned(tmp_path, 2**20)
    learned.keep(word.matrix(), Lesson(random_word(rng, 4), 4, 1))
    assert learned.recall(word.matrix()) is None


def test_a_full_store_keeps_what_it_has_and_its_limit(rng, tmp_path):
    learned, words = Learned(tmp_path, 2**16), [random_word(rng, 60) for _ in range(700)]
    for word in words:
        learned.keep(word.matrix(), Lesson(word, 0, 1))
    assert 0 < learned.count() < len(words)
    assert (tmp_path / "data.mdb").stat().st_size <= 2**16
    assert len(learned.recall(words[0].matrix()).word) == 60


def test_an_unusable_store_is_only_a_miss(tmp_path, word):
    (tmp_path / "file").write_text("not a folder")
    (tmp_path / "data.mdb").write_bytes(b"junk" * 5000)
    for learned in (Learned(tmp_path / "file" / "learned", 2**20), Learned(tmp_path, 2**20)):
        learned.keep(word.matrix(), Lesson(word, 0, 1))
        assert learned.recall(word.matrix()) is None


def test_a_newer_format_is_left_alone(tmp_path, word):
    with Store.at(tmp_path).writing() as transaction:
        transaction.put(format_._FORMAT_KEY, seal(format_._FORMAT_KEY, b"2"))
    before = (tmp_path / "data.mdb").read_bytes()
    Learned(tmp_path, 2**20).keep(word.matrix(), Lesson(word, 0, 1))
    assert (tmp_path / "data.mdb").read_bytes() == before


def test_an_empty_file_becomes_a_store(tmp_path, word):
    (tmp_path / "data.mdb").touch()
    Learned(tmp_path, 2**20).keep(word.matrix(), Lesson(word, 0, 1))
    assert Learned(tmp_path, 2**20).count() == 1
