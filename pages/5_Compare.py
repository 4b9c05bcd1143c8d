import streamlit as st

from capp_core.dashboard import comparing, kept, show
from capp_core.dashboard.runs import open_run, show_heading
from capp_core.dashboard.shell import link, open_page

visit = open_page("Compare")
run, study = open_run(visit)
if study:
    show_heading(study)
    show.text(study.verdict(), "info")
    sections = {
        "Overview": comparing.overview,
        "Distributions": comparing.distributions,
        "Statistics": comparing.statistics,
        "Best plans": comparing.best_plans,
        "Two runs": lambda study: comparing.two_runs(visit, run, study),
        "Settings": comparing.settings,
    }
    with st.container(horizontal=True, vertical_alignment="center"):
        section = kept.section("compare.section", list(sections))
        link("Share", "Share this run", run)
    sections[section](study)
