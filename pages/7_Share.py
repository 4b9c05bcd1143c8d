import streamlit as st

from capp_core.dashboard import share
from capp_core.dashboard.common import show
from capp_core.dashboard.common.shell import open_page

visit = open_page("Share")
with st.container(), show.problems():
    share.chosen(visit)
st.subheader("Open a result", anchor=False)
share.open_file(visit)
st.subheader("Saved work" if visit.local else "Your saved work", anchor=False)
share.saved_runs(visit)
