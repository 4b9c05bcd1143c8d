"""Private. Workpieces, costs and plans: immutable, and valid once built."""
