"""Private. The compiled side: strategies, moves, the three algorithms and the planner."""
