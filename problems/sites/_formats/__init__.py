"""The forms that an instance may come in: tables of pairs, a matrix, capacities, and OR-Library files."""
