"""The 0-1 model of choosing batches, with the bounds and plans that it gives."""
