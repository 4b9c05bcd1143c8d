"""Private. The only code in the package that imports Streamlit.

Each module is named after the page that it serves. Start at common/shell.py.
"""
