from capp_core.dashboard import kept, planning
from capp_core.dashboard.shell import open_page, show_part_warnings

visit = open_page("Plan")
show_part_warnings(visit)
SECTIONS = {
    "Best plan": planning.best_plan,
    "Setups against cost": planning.setups_against_cost,
    "Cost my own plan": planning.own_plan,
}
SECTIONS[kept.section("plan.section", list(SECTIONS))](visit)
