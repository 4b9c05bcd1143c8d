"""Private. A result in, a Plotly figure out; shared by the pages and the reports.

One figure to a file. Start at style.py, which they all share.
"""
