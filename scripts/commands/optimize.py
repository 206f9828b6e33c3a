"""`tcount optimize`."""

import json
import sys
from argparse import Namespace

from tcount.scripts.backend import backend_for, given
from tcount.scripts.files import output_to, read_input


def run(options: Namespace) -> None:
    source = read_input(options.input, only_files=True)
    names = ("epsilon", "time_limit", "keep_connectivity", "form", "ancillas", "minimize", "effort", "seed")
    result = backend_for(options).optimize(source, **given(options, *names))
    is_listed = options.format == "text" and options.form == "pauli"
    if is_listed:
        print(result.pauli_text)
    if options.output or (options.format == "text" and not is_listed):
        with output_to(options.output) as file:
            file.write(result.qasm.encode())
    if options.format == "json":
        print(json.dumps(result.to_dict()))
    else:
        sys.stdout.flush()
        print(result, file=sys.stderr)
