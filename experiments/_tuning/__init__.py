"""Tuning a variant: its space, the trials, and the verdict on instances that no trial has seen."""
