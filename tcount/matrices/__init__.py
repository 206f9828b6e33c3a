"""From an array, a name or pasted text to a matrix, and from that to the exact one that it stands for."""
