import streamlit as st

from capp_core import limits
from capp_core.dashboard import method
from capp_core.dashboard.common import kept, show
from capp_core.dashboard.common.inputs import measures
from capp_core.dashboard.common.shell import open_page, show_part_warnings
from capp_core.search.demonstration import Demonstration, has_additions

visit = open_page(
    "Method",
    "An algorithm gets its machines, tools and tool access directions (TADs) through "
    " two operations, *assign* and *vary*. "
    "Here they work on your part, under both strategies of Manafi and Nategh's paper.",
)
show_part_warnings(visit)
part = visit.workspace.part
measure = measures(part)[0]
if has_additions(part):
    show.text(
        "This page shows the paper's operations, on one choice of routes and without the part's "
        "labels, clampings and forbidden moves. In a study, a repair then sees to those.",
        "small",
    )
with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
    section = kept.section("method.section", ["Assign", "Vary", "Random plans"])
    if section != "Random plans":
        seed = kept.number("Random draw", "method.seed", 1, 0, limits.SEED, width=140)
with st.spinner("Drawing plans. The first time, this waits for the compiler."):
    demonstration = Demonstration(part, measure)
    demonstration.change(0, 0)
if section == "Assign":
    method.assign(part, demonstration, seed)
elif section == "Vary":
    method.vary(demonstration, seed)
else:
    method.random_plans(demonstration, measure)
