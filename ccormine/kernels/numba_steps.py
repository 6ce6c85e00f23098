"""Compile a step only as far as its callers need. This leans on numba's internals.

numba would optimise each step and make machine code of it, and then do both again in the kernel
that calls it. Python never calls a step, so the first time can be left out.
"""

from typing import Any

from numba.core import codegen, compiler


class WithoutEnvironment:
    """numba's code generator, but for the call that writes into a function's machine code."""

    def __init__(self, generator: Any) -> None:
        self.generator = generator

    def __getattr__(self, name: str) -> Any:
        return getattr(self.generator, name)

    def set_env(self, name: str, environment: Any) -> None:
        pass


class StepLibrary(codegen.JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        return WithoutEnvironment(self._codegen)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class StepCompiler(compiler.Compiler):
    def define_pipelines(self) -> Any:
        state = self.state
        state.library = StepLibrary(state.targetctx.codegen(), state.func_id.func_qualname)
        return super().define_pipelines()
