"""A cheaper way to compile the functions that only other compiled functions call.

Numba optimises every function and makes machine code of it. It then does both again for each
caller, into which the function is merged. For a part of a kernel only the last of these counts, so
here the others are left out. That saves a quarter of a first run, and the kernel is as fast.

This reaches into numba, and so is used only with the releases that it was tested on.
"""

from functools import cache
from typing import Any

import numba

_TESTED_RELEASES = ((0, 62), (0, 68))


def part_options() -> dict[str, Any]:
    """Return the options of `numba.njit` for such a part. They are none on an untested release."""
    first, last = _TESTED_RELEASES
    if not first <= numba.version_info.short <= last:
        return {}
    return {"pipeline_class": _part_compiler()}


@cache
def _part_compiler() -> type:
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Compiler

    class Unfinished(JITCodeLibrary):  # type: ignore[misc]
        """Code that is kept as it was translated, for a caller to finish."""

        def _optimize_functions(self, module: Any) -> None:
            """Numba would also set up its passes for each function that is only declared."""
            module.data_layout = self._codegen._data_layout
            for function in module.functions:
                if not function.is_declaration:
                    passes, builder = self._codegen._function_pass_manager()
                    passes.run(function, builder)

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalize_dynamic_globals()
            self._finalized = True

    class PartCompiler(Compiler):  # type: ignore[misc]
        def compile_extra(self, function: Any) -> Any:
            context = self.state.targetctx
            self.state.library = Unfinished(context.codegen(), function.__qualname__)
            self.state.flags.no_compile = True
            result = super().compile_extra(function)
            # Callers find a function by its entry point, which must be built in and its own. A
            # new list's method is both, and refuses any call from Python that has arguments.
            entry_point = [].clear
            context.insert_user_function(entry_point, result.fndesc, [result.library])
            return result._replace(entry_point=entry_point)

    return PartCompiler
