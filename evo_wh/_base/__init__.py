"""Errors, settings, kernels and the clock, which every other package may use."""
