"""Private. What the text of one cell means: a list of names, a rule or a number.

Start at splitting.py; candidates.py and references.py read whole columns with it.
"""
