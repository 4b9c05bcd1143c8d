"""Private. Files for people to read: the HTML report, the setup sheet and LaTeX.

Start at report.py; the pages are in templates/.
"""
