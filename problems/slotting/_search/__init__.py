"""Annealing on swaps of places, costed on the planning tours."""
