"""Private. Tests and ranks. It sees only numbers, never a part or a study.

Start at significance.py for one part, and ranks.py for many.
"""
