from capp_core.dashboard import plan
from capp_core.dashboard.common import kept
from capp_core.dashboard.common.shell import open_page, show_link_problem, show_part_warnings

visit = open_page("Plan")
show_link_problem(visit)
show_part_warnings(visit, assumed=False)
SECTIONS = {
    "Best plan": plan.best_plan,
    "Setups against cost": plan.setups_against_cost,
    "Cost my own plan": plan.own_plan,
}
SECTIONS[kept.section("plan.section", list(SECTIONS))](visit)
