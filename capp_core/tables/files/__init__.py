"""Private. Bytes into grids of text, and rows into files. It knows formats, not parts.

Start at formats.py, which picks the reader; grid.py is what they all return.
"""
