"""One file for each kind of request, from checked options to a checked result, and what they share."""
