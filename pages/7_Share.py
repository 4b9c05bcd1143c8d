import streamlit as st

from capp_core.dashboard import share
from capp_core.dashboard.common.runs import open_run
from capp_core.dashboard.common.shell import open_page

visit = open_page("Share")
with st.container():
    run, study = open_run(visit)
    if study:
        share.this_run(visit, run, study)
st.subheader("Open a result", anchor=False)
share.open_file(visit)
st.subheader("Saved runs" if visit.local else "Your saved runs", anchor=False)
share.saved_runs(visit)
