"""A branch and bound over the sequence of machine visits, for bounds and proofs on large parts.

A *machine visit* is a maximal stretch of steps on one machine, so every plan has exactly one
sequence of visits. If every sequence is shown to cost at least L, then so does every plan.

Start at branch_and_bound.py, which keeps the open nodes and raises the threshold.

- tree.py, depth_first.py, search_direction.py: the tree of sequences, and how it is searched.
- threshold_schedule.py: how far the threshold can rise in the time that is left.
- lagrangian/: the quick bound on all sequences that start with a given prefix.
- benders/: the stronger bounds on one complete sequence, the last of which is exact.
- greedy_graph.py, windows.py: what the precedence rules allow in a sequence.
- relations.py, rule_groups.py: those rules as linear constraints.
- visit_model.py, route_tree.py: the part as all of these see it.
"""
