"""Private. Trials of the algorithms, their tuning, and campaigns over many parts.

Start at compare.py; design.py is what goes in, and result.py what comes out.
"""
