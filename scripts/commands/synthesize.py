"""`tcount synthesize`."""

import json
from argparse import Namespace

from tcount.scripts.backend import backend_for, given
from tcount.scripts.files import read_input


def run(options: Namespace) -> None:
    chosen = given(options, "qubit_order", "tolerance", "epsilon", "time_limit", "minimize", "gate_set", "form")
    target = read_input(options.input)
    result = backend_for(options).synthesize(target, **chosen)
    if options.format.startswith("qasm"):
        print(result.qasm if options.format == "qasm2" else result.qasm3, end="")
    else:
        print(json.dumps(result.to_dict()) if options.format == "json" else result)
