"""Other costs than the T-count, and another gate set."""
