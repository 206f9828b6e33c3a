"""`python scripts/generate.py` is `tcount generate`."""

import sys

from tcount.scripts.cli import main

if __name__ == "__main__":
    sys.exit(main(["generate", *sys.argv[1:]]))
