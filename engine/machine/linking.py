"""Only a function that Python calls gets machine code of its own.

Numba turns every function that it meets into machine code, down to each `min` and `np.zeros`. It then links a copy into
every caller, where it does so again. Only the last copy ever runs, so the earlier ones are skipped.

Each function is still optimised by itself. Leaving that to its callers compiles a tenth sooner, but slows some kernels
by as much.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numba
from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.runtime import rtsys

# What leans on Numba's internals is done with this version alone. Any other is slower, and gives the same answers.
IS_TESTED_NUMBA = numba.version_info.short == (0, 68)

# How LLVM's names start: of a wrapper for Python, and of a function's environment.
_WRAPPER = "_ZN7cpython"
_ENVIRONMENT = "_ZN08NumbaEnv"


class _Library(JITCodeLibrary):  # type: ignore[misc]
    """One function's LLVM module. If it has no wrapper to be called through, it is only prepared for linking."""

    def finalize(self) -> None:
        self._is_called = any(function.name.startswith(_WRAPPER) for function in self._final_module.functions)
        self._environments = [v.name for v in self._final_module.global_variables if v.name.startswith(_ENVIRONMENT)]
        super().finalize()

    def _optimize_functions(self, module: Any) -> None:
        """Do as Numba does, but build no pipeline for a mere declaration."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)

    def _finalize_final_module(self) -> None:
        if self._is_called:
            super()._finalize_final_module()
            return
        self._finalize_dynamic_globals()
        # Numba stores a pointer in each function's environment, so that much must exist in memory.
        variables = [f'@"{name}" = common global ptr null' for name in self._environments]
        self._codegen._add_module(binding.parse_assembly("\n".join(variables)))
        self._codegen._engine.finalize_object()
        self._finalized = True


@contextmanager
def linking_callees(context: Any) -> Iterator[None]:
    """Compile in this way for a while. The caller holds Numba's lock, so other users of Numba keep their own way."""
    if not IS_TESTED_NUMBA:
        yield
        return
    rtsys.initialize(context)  # The runtime has no wrapper, but needs its machine code.
    codegen = context.codegen()
    theirs = codegen._library_class
    codegen._library_class = _Library
    try:
        yield
    finally:
        codegen._library_class = theirs
