"""Instructions of the processor that Numba has no word for. Any kernel may use them.

They take contiguous arrays of one dimension, and a place in one counts its items.
"""

from typing import Any

import numpy as np
from llvmlite import ir

from wikirank.kernels.machinery.marks import helper, instruction

#: Casts. Kernels index with `uint64`, as Numba tests a signed index for being negative.
int64: Any = np.int64
uint64: Any = np.uint64

WORD_BYTES = 8
#: So many bytes are compared at once.
BLOCK_BYTES = 32

_ZERO, _NINE = b"09"
_ZEROS = uint64(0x3030303030303030)


def _address(builder: Any, array: Any, index: Any, bits: int) -> Any:
    return builder.bitcast(builder.gep(array, [index]), ir.IntType(bits).as_pointer())


def _block(builder: Any, text: Any, at: Any) -> Any:
    block = ir.VectorType(ir.IntType(8), BLOCK_BYTES)
    return builder.load(builder.bitcast(builder.gep(text, [at]), block.as_pointer()), align=1)


def _as_word(builder: Any, bits: Any) -> Any:
    return builder.zext(builder.bitcast(bits, ir.IntType(BLOCK_BYTES)), ir.IntType(64))


@instruction("void")
def prefetch(builder: Any, array: Any, index: Any) -> None:
    """Have the processor start to load `array[index]`. This is a hint, and cannot fault."""
    address, number = _address(builder, array, index, 8), ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [address.type, number, number, number])
    to_read, into_all_caches, as_data = number(0), number(3), number(1)
    hint = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
    builder.call(hint, [address, to_read, into_all_caches, as_data])


@instruction("uint64")
def word_at(builder: Any, text: Any, at: Any) -> Any:
    """The WORD_BYTES from `text[at]` on, the first as the lowest. Trusts that they are there."""
    return builder.load(_address(builder, text, at, 64), align=1)


@instruction("void")
def put_word(builder: Any, text: Any, at: Any, word: Any) -> None:
    """The inverse of `word_at`. Trusts that there is room."""
    builder.store(word, _address(builder, text, at, 64), align=1)


@instruction("uint64")
def outside(builder: Any, text: Any, at: Any, lowest: Any, highest: Any) -> Any:
    """A bit for each of the BLOCK_BYTES from `text[at]` on: whether it lies outside that range.

    Trusts that they are there.
    """
    values, first = _block(builder, text, at), ir.IntType(32)(0)

    def repeated(byte: Any) -> Any:
        one = builder.insert_element(values.type(None), builder.trunc(byte, ir.IntType(8)), first)
        return builder.shuffle_vector(one, one, ir.VectorType(first.type, BLOCK_BYTES)(None))

    above_lowest = builder.sub(values, repeated(lowest))
    bits = builder.icmp_unsigned(">", above_lowest, repeated(builder.sub(highest, lowest)))
    return _as_word(builder, bits)


@instruction("uint64")
def differing(builder: Any, text: Any, at: Any, other: Any) -> Any:
    """A bit for each place where the blocks at `at` and `other` differ. Trusts that both fit."""
    blocks = _block(builder, text, at), _block(builder, text, other)
    return _as_word(builder, builder.icmp_unsigned("!=", *blocks))


@instruction("int64")
def trailing_zeros(builder: Any, word: Any) -> Any:
    return builder.cttz(word, ir.IntType(1)(0))


@instruction("int64")
def count_ones(builder: Any, word: Any) -> Any:
    return builder.ctpop(word)


@instruction("uint64")
def high_product(builder: Any, one: Any, other: Any) -> Any:
    """The upper half of the 128 bits of two words' product."""
    wide = ir.IntType(128)
    product = builder.mul(builder.zext(one, wide), builder.zext(other, wide))
    return builder.trunc(builder.lshr(product, wide(64)), one.type)


@instruction("float64")
def add_in_any_order(builder: Any, total: Any, term: Any) -> Any:
    """`total + term`, for a sum that the compiler may split up among the lanes of a vector."""
    return builder.fadd(total, term, flags=["reassoc"])


@helper
def non_digits(text: Any, at: int) -> Any:
    """A bit for each byte of the block at `at` that is no digit."""
    return outside(text, at, _ZERO, _NINE)


@helper
def decimal(text: Any, at: int, digits: int) -> int:
    """The number of 1 to 16 digits at `at`. Trusts that a whole word lies there."""
    if digits <= WORD_BYTES:
        return _eight_digits(word_at(text, at) << uint64(8 * (WORD_BYTES - digits)))
    first = _eight_digits(word_at(text, at) << uint64(8 * (2 * WORD_BYTES - digits)))
    return first * 10**WORD_BYTES + _eight_digits(word_at(text, at + digits - WORD_BYTES))


@helper
def _eight_digits(word: Any) -> Any:
    """Neighbours are joined: digits, then pairs, then fours. A zero byte counts as a "0"."""
    word &= ~_ZEROS
    word = word * uint64(10 << 8 | 1) >> uint64(8) & uint64(0x00FF00FF00FF00FF)
    word = word * uint64(100 << 16 | 1) >> uint64(16) & uint64(0x0000FFFF0000FFFF)
    return int64(word * uint64(10_000 << 32 | 1) >> uint64(32))
