"""The local search of `default`: annealing, the recount of visits that checks its moves, and its tuning."""
