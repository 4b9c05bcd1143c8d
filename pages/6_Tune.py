import streamlit as st

from capp_core.dashboard import tune
from capp_core.dashboard.common import inputs, kept, settings, show
from capp_core.dashboard.common.shell import open_page, show_part_warnings
from capp_core.search.registry import STRATEGIES
from capp_core.study.bench import Bench
from capp_core.study.design import Design
from capp_core.study.tuning import TUNING_TRIALS

visit = open_page("Tune")
workspace = visit.workspace
show_part_warnings(visit)
with show.problems():
    offered = {slot: settings.setting_in(workspace, slot) for slot in settings.slots(workspace)}
    with st.container(horizontal=True):
        slot = kept.choice(
            st.selectbox,
            "Algorithm",
            "tune.slot",
            list(offered),
            format_func=lambda slot: offered[slot].name,
            width=140,
        )
        strategy = kept.choice(
            st.selectbox, "Strategy", "tune.strategy", list(STRATEGIES), "intersection", width=160
        )
        measure, trials, evaluations, seed = inputs.budget("tune", workspace.part, TUNING_TRIALS)
    design = Design((offered[slot],), (strategy,), trials, evaluations, seed)
    bench = Bench(workspace.part, measure, design, visit.workers)
    section = kept.section("tune.section", ["Automatic", "Parameter sweep", "Variation triangle"])
    if section == "Automatic":
        tune.automatic(visit, bench)
    else:
        tune.sweep(visit, bench, triangle=section == "Variation triangle")
