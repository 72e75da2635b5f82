"""Compiling the built-in kernels ahead of their first call, on several cores."""
