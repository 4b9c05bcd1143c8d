"""Private. Workpieces, costs and plans: immutable, and valid once built.

Start at part.py. plan.py is the plain-Python costing that checks every kernel.
"""
