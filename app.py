import streamlit as st

from capp_core.dashboard.common import show
from capp_core.dashboard.common.runs import start_study
from capp_core.dashboard.common.shell import go_to, link, open_page
from capp_core.study.design import Design
from capp_core.tables.samples import sample_part

visit = open_page(
    "Home",
    "Give it a workpiece's operations, with their candidate machines, tools and access directions "
    "(TADs), and it finds the cheapest order and setups, with a proof wherever it can. It also "
    "shows how close three search algorithms get to that optimum: GA, MPSO and SA.",
)
if st.button("Compare the algorithms on a sample part", type="primary", icon=":material/bolt:"):
    with show.problems():
        go_to("Compare", start_study(visit, sample_part(), "cost", Design()))

ROUTES = {
    "To plan a part": {
        "Workpiece": "Upload, paste or edit your table and its costs.",
        "Plan": "Get the best plan and a setup sheet, try what-ifs, or cost your own order.",
    },
    "To study the algorithms": {
        "Method": "See why the intersection strategy helps, on your own part.",
        "Run": "Set the parameters and run the trials.",
        "Compare": "Read the verdict, the curves and the tests.",
    },
    "To go further": {
        "Tune": "Sweep parameters, or let Optuna choose them.",
        "Share": "Send a link, a report or the whole result.",
        "Campaign": "Rank the methods over many parts.",
    },
}
for column, (title, pages) in zip(st.columns(3, border=True), ROUTES.items(), strict=True):
    with column, st.container(gap="xsmall"):
        st.subheader(title, anchor=False)
        for page, purpose in pages.items():
            link(page)
            show.text(purpose, "small")
