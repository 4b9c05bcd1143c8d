"""Private. Workpieces, costs and plans: immutable, and valid once built.

Start at part.py. plan.py is the plain-Python costing that checks every kernel.
A shop's part adds three ideas: network.py, clamping.py and prices.py.
"""
