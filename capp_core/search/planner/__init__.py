"""Private. The best plan and its proof: annealing from above, bounds from below."""
