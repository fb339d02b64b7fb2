"""Functions as they are written and as machine code, and how that code gets into this process."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from llvmlite import binding as llvm


@dataclass(eq=False)
class Part:
    """A function that is to be compiled. `marks` has the decorators that make one."""

    function: Callable[..., Any]
    is_inlined: bool = False
    #: For an instruction: the name of its result's type in Numba.
    returns: str | None = None


class ArrayKind(NamedTuple):
    dtype: np.dtype[Any]
    dimensions: int
    is_contiguous: bool


class Code(NamedTuple):
    """An object file, its one function's name, and how many whole numbers that returns."""

    object_file: bytes
    name: str
    results: int


@cache
def processor() -> tuple[str, str]:
    """Its name, and which instructions it has."""
    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on every system
        return llvm.get_host_cpu_name(), ""


def machine() -> Any:
    """LLVM's description of this machine, with the options that Numba gives it."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(
        *processor(), opt=3, reloc=relocation, codemodel="jitdefault", jit=True
    )


@cache
def load(code: Code) -> int:
    """The function's address."""
    _engine().add_object_file(llvm.ObjectFileRef.from_data(code.object_file))
    _engine().finalize_object()
    return int(_engine().get_function_address(code.name))


@cache
def _engine() -> Any:
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine())
