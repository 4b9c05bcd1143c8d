"""The Plan page: the best plan for the part, setups against cost, and the user's own order."""

import streamlit as st

from capp_core.dashboard import plan
from capp_core.dashboard.machining.draft_inputs import offer_material
from capp_core.dashboard.machining.drafting import follow_draft
from capp_core.dashboard.state.settings import (
    BEST_PLAN_SECTION,
    OWN_ORDER_SECTION,
    TRADE_OFF_SECTION,
)
from capp_core.dashboard.widgets import persistent, show
from capp_core.dashboard.widgets.notices import show_part_problems
from capp_core.dashboard.widgets.panel import split_page
from capp_core.dashboard.widgets.shell import close_page, open_page

SECTIONS = {
    BEST_PLAN_SECTION: plan.find_best_plan,
    OWN_ORDER_SECTION: plan.cost_user_order,
    TRADE_OFF_SECTION: plan.trace_trade_off,
}

session = open_page("Plan")
page = split_page()
with page.settings:
    offer_material(session)
with page.results:
    with show.slot("draft"):
        if follow_draft(session):
            st.stop()  # the part is about to be replaced
    section = persistent.section("plan.section", list(SECTIONS))
    show_part_problems(session)
SECTIONS[section](session, page)
close_page(session, "Plan")
