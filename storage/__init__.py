"""The LMDB stores: the table of classes, and results learned from search."""
