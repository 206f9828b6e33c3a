"""The `tcount` command."""
