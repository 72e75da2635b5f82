"""The files of results and checkpoints."""
