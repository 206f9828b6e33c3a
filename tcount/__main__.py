"""`python -m tcount` is the `tcount` command."""

import sys
from importlib import import_module

if __name__ == "__main__":
    sys.exit(import_module("tcount.scripts.cli").main())
