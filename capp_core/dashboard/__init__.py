"""Private. What the pages share; the only code in the package that imports Streamlit."""
