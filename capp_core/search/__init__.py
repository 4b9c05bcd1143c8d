"""Private. The kernels' common ground, and the paper's strategies and algorithms.

Start at arrays.py for how a plan is held, then strategies.py and ga.py.
"""
