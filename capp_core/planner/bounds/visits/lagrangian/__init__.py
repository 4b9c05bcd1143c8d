"""The Lagrangian bound on all plans whose machine visits start with a given prefix.

facility_location.py states the problem that is relaxed, and subgradient.py the relaxation and the
search for good multipliers. Read those two first. The relaxation splits into
allocation_subproblem.py and facility_subproblem.py, which share the arrays of scratch.py.
forest.py chooses the precedence rules that the first of these keeps, and relaxed_rules.py and
rule_multipliers.py put a price on breaking the others.
"""
