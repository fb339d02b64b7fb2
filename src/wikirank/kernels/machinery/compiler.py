"""Numba's part: from a kernel to machine code that runs without Numba."""

import os
from contextlib import suppress
from functools import cache, wraps
from types import FunctionType
from typing import Any

import numba
from llvmlite import binding as llvm
from numba import extending, types

from wikirank.kernels.machinery.code import ArrayKind, Code, Part, machine

#: Without its runtime Numba counts no references, and without its wrappers it needs no Python.
_ALONE = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
#: LLVM turns some loops into calls of these, which every process has.
_OF_THE_C_LIBRARY = ("bcmp", "memchr", "memcmp", "strlen")


def machine_code(kernel: Part, kinds: tuple[Any, ...], words: list[Any]) -> Code | None:
    """None if it would need Numba to run, or would not take these `words` as its arguments.

    That is for a release of Numba that builds its functions in another way than we know.
    """
    with suppress(AttributeError, KeyError, NameError):
        dispatcher, signature = _translated(kernel, alone=True), tuple(map(_type, kinds))
        dispatcher.compile(signature)
        compiled = dispatcher.overloads[signature]
        module = llvm.parse_assembly(compiled.library.get_llvm_str())
        name, results = compiled.fndesc.mangled_name, _results(compiled.signature.return_type)
        taken = [str(argument.type) == "double" for argument in module.get_function(name).arguments]
        fits = taken == [False, False, *(type(word) is float for word in words)]
        if fits and _stands_alone(module) and not compiled.library.has_dynamic_globals:
            own_name = _show_only(module, name, kernel.function.__name__)
            return Code(machine().emit_object(module), own_name, results)
    return None


def within_numba(kernel: Part) -> Any:
    """The kernel as an ordinary function of Numba's, which each process compiles anew."""
    return _translated(kernel, alone=False)


@cache
def _translated(part: Part, alone: bool) -> Any:
    """What Numba makes of a part, and of the parts that it calls."""
    if part.returns:
        return _intrinsic(part)
    code, names = part.function.__code__, dict(part.function.__globals__)
    for name in code.co_names:
        if isinstance(names.get(name), Part):
            names[name] = _translated(names[name], alone)
    options: dict[str, Any] = _ALONE if alone else {"nogil": True}
    function = FunctionType(code, names)
    return numba.njit(function, forceinline=part.is_inlined, error_model="numpy", **options)


def _intrinsic(part: Part) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        given = (
            context.make_array(kind)(context, builder, value).data
            if isinstance(kind, types.Array)
            else value
            for kind, value in zip(signature.args, values, strict=True)
        )
        return part.function(builder, *given)

    @wraps(part.function)
    def typed(_: Any, *kinds: Any) -> Any:
        return getattr(types, str(part.returns))(*kinds), build

    return extending.intrinsic(typed)


def _type(kind: Any) -> Any:
    if isinstance(kind, ArrayKind):
        layout: Any = "C" if kind.is_contiguous else "A"
        return types.Array(numba.from_dtype(kind.dtype), kind.dimensions, layout)
    if isinstance(kind, tuple):
        return types.Tuple(list(map(_type, kind)))
    return types.float64 if kind is float else types.int64


def _results(returned: Any) -> int:
    is_tuple = isinstance(returned, types.BaseTuple)
    results = [] if returned == types.none else list(returned) if is_tuple else [returned]
    if any(types.unliteral(result) != types.int64 for result in results):
        raise TypeError(f"A kernel returns int64, not {returned}")
    return len(results)


def _show_only(module: Any, name: str, stem: str) -> str:
    """Give a function a name that no other has, and hide the rest: Numba's names repeat."""
    for symbol in (*module.functions, *module.global_variables):
        if not (symbol.is_declaration or symbol.name == name or symbol.name.startswith("llvm.")):
            symbol.linkage = "internal"
    module.get_function(name).name = own_name = f"{stem}_{os.urandom(8).hex()}"
    return own_name


def _stands_alone(module: Any) -> bool:
    symbols = [*module.functions, *module.global_variables]
    needed = (symbol.name for symbol in symbols if symbol.is_declaration)
    return all(name.startswith("llvm.") or name in _OF_THE_C_LIBRARY for name in needed)
