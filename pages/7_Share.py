import streamlit as st

from capp_core.dashboard import sharing
from capp_core.dashboard.runs import open_run
from capp_core.dashboard.shell import open_page

visit = open_page("Share")
with st.container():
    run, study = open_run(visit)
    if study:
        sharing.this_run(visit, run, study)
st.subheader("Open a result", anchor=False)
sharing.open_file(visit)
st.subheader("Saved runs" if visit.local else "Your saved runs", anchor=False)
sharing.saved_runs(visit)
