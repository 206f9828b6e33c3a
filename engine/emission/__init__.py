"""From a word to gates."""
