"""From a Python function to machine code that is kept on disk, and from there to a call.

Numba compiles a kernel once. Later runs load its code through LLVM alone, which takes a tenth of
the time and half the memory that importing Numba does.
"""
