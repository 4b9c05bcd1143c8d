"""Private. Machining features, by rules on the graph of faces with convex and concave edges.

Start at recognition.py.
"""
