"""Private. Files for people to read: the HTML report, the setup sheet and LaTeX.

Start at study_report.py; the pages are in templates/.
"""
