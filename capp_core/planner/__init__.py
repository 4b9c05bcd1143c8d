"""Private. The best plan and its proof.

Start at solve.py, which runs improving/ and proving/ against each other in a race.py.
"""
