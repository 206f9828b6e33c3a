"""The circuit model that every reader makes and every writer takes: the table of gates, and typed operations."""
