from capp_core.dashboard import campaign
from capp_core.dashboard.common import kept, show
from capp_core.dashboard.common.shell import open_page

visit = open_page("Campaign", "A campaign ranks the methods over many parts.")
SECTIONS = {"Run one here": campaign.start, "Open a summary": campaign.open_summary}
with show.problems():
    SECTIONS[kept.section("campaign.section", list(SECTIONS))](visit)
