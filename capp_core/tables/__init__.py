"""Private. A part in and out, as the tables that people write.

Start at read.py: files/ makes grids of text, and assembly.py makes a part of them.
"""
