import streamlit as st

from capp_core.dashboard import compare
from capp_core.dashboard.common import kept
from capp_core.dashboard.common.runs import open_run
from capp_core.dashboard.common.shell import link, open_page

visit = open_page("Compare")
run, study = open_run(visit)
if study:
    compare.headline(visit, study)
    sections = {
        "Overview": compare.overview,
        "Distributions": compare.distributions,
        "Statistics": compare.statistics,
        "Best plans": compare.best_plans,
        "Two runs": lambda study: compare.two_runs(visit, run, study),
        "Add trials": lambda study: compare.add_trials(visit, run, study),
        "Settings": compare.settings,
    }
    with st.container(horizontal=True, vertical_alignment="center"):
        section = kept.section("compare.section", list(sections))
        link("Share", "Share this run", run)
    sections[section](study)
