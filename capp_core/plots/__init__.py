"""Private. A result in, a Plotly figure out; shared by the pages and the report."""
