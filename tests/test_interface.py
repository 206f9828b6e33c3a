"""Every recorded fact about a release's interface stays true. Record each new release, and change no record."""

import pytest

import interface
import oracle


@pytest.mark.parametrize("release", ["698c645"])
def test_nothing_that_was_released_has_changed(release):
    released = set((oracle.DATA / f"interface-{release}.txt").read_text().splitlines())
    assert sorted(released - interface.facts()) == []
