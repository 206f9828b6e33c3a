"""`tcount stats`."""

import json
from argparse import Namespace
from itertools import accumulate

from tcount.scripts.backend import existing_table


def run(options: Namespace) -> None:
    table = existing_table(options)
    contents = table.manifest
    if options.format == "json":
        facts = {"depth": contents.depth, "layers": contents.layers, "bytes": table.size, "rooted": contents.rooted}
        print(json.dumps({"table": facts}))
        return
    around = ", around a root other than the identity" * contents.rooted
    print(f"{table.path}: depth {contents.depth}, {table.size:,} bytes{around}")
    print(f"{'distance' if contents.rooted else 'T-count':>8} {'classes':>15} {'cumulative':>15}")
    for layer, (classes, total) in enumerate(zip(contents.layers, accumulate(contents.layers), strict=True)):
        print(f"{layer:>8} {classes:>15,} {total:>15,}")
