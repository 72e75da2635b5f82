"""The searches behind the operators: tabu search on sites, annealing of customers, and the integer model."""
