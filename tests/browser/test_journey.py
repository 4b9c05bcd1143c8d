"""What a user does from start to finish, on each page of the app."""

import re
from pathlib import Path

from playwright.sync_api import expect

from capp_core import load, read_part
from tests.support.browser import Server
from tests.support.tables import CLEAN, COSTS, TABLES

MARKUP_NAMES = ["<b>x</b>", "![a](http://127.0.0.2/b)", "=1+1", "50%_a&b"]


def test_from_upload_to_a_link_in_a_second_browser_after_a_restart(tmp_path, new_user):
    server = Server(tmp_path / "data", CAPP_SHARED="1")
    with server:
        owner = new_user(server)
        owner.open("Workpiece")
        owner.upload(TABLES / "european_excel.costs.csv", TABLES / "european_excel.csv")
        owner.sees("Loaded european_excel")
        owner.click("Plan it")
        owner.sees("Proven optimal")
        owner.sees("630")
        assert b"Setup,Step,Operation" in owner.download("Sheet as CSV").read_bytes()
        owner.go("Compare")
        owner.sees("No comparison on european_excel yet")
        owner.type("Name of the run", "<b>Bracket</b>")
        owner.unfold("Rename or copy")
        owner.click("Add a copy")
        owner.type("Population", 50)
        owner.run_study()
        owner.sees("The proven optimum is 630")
        assert r"\toprule" in owner.download("Table as LaTeX").read_text()
        result = owner.share(".capp file")
        report = owner.share("HTML report")
        added = load(result).design.algorithms[3:]
        assert [(setting.name, setting.population) for setting in added] == [("GA 2", 50)]
        owner.click("More")
        owner.click("Run it again")
        owner.sees("every trial gave the same plan")
        owner.click("Speed")
        owner.type("Target", "5%")
        link = owner.link()
        owner.page.goto("about:blank")

    with server:
        reader = new_user(server)
        reader.open(link)
        reader.sees("<b>Bracket</b>")
        reader.sees("Trials at or below 661.5")  # the link has kept the view
        expect(reader.sidebar.get_by_role("combobox")).to_have_value("european_excel")
        reader.go("Share")
        reader.sees("Nothing is saved yet")
        reader.click("Open a .capp file")
        reader.upload(TABLES / "clean.csv")
        expect(reader.page.get_by_text("not a .capp result")).to_be_visible()

        owner.open("Share")
        expect(owner.main.locator(".capp-entry")).to_have_count(3)  # the run has no twin
        owner.type("Search", "bracket ga 2 added")
        expect(owner.main.locator(".capp-entry")).to_have_count(1)
        owner.click("Edit")
        owner.page.get_by_label("New name").fill("Second bracket")
        owner.click("Save the name")
        owner.sees("Second bracket")
        owner.click("Delete it for good")
        owner.sees("Nothing matches")
        reader.open(link)
        reader.sees("There is no run at this link")

        reader.go("Home")
        reader.upload(result.replace(tmp_path / "bracket.capp"))
        reader.sees("The proven optimum is 630")

    offline = new_user(server, offline=True)
    offline.page.goto(Path(report).replace(tmp_path / "report.html").as_uri())
    expect(offline.page.locator(".cards .js-plotly-plot:has(.trace)")).to_have_count(4)
    expect(offline.page.locator("h1")).to_have_text("<b>Bracket</b>")
    expect(
        offline.page.locator(
            '.modebar-btn[data-title*="loud" i], .modebar-btn[data-title*="share" i]'
        )
    ).to_have_count(0)


def test_three_browsers_run_at_once_each_on_its_own_settings(server, new_user):
    users = [new_user(server) for _ in range(3)]
    for seed, user in enumerate(users, 1):
        user.open("Compare")
        user.type("Seed", seed)
        user.type("Evaluations", 10_000)
    for user in users:
        user.main.get_by_text("Run the comparison", exact=True).click()
    for seed, user in enumerate(users, 1):
        user.sees(f"30 trials of 10,000 evaluations each, seed {seed}.")


def test_a_run_shows_its_curves_survives_a_refresh_and_keeps_its_trials(server, new_user):
    user = new_user(server)
    user.open("Compare")
    user.type("Population", 77)
    user.type("Trials", 300)
    user.type("Evaluations", 1_000_000)
    user.click("Run the comparison")
    expect(user.main).to_contain_text(re.compile(r"of 1,800 trials, about \d+ \w+ left"))
    expect(user.main.get_by_alt_text("The curves so far")).to_have_count(3)
    user.page.reload()
    expect(user.main).to_contain_text("of 1,800 trials")
    expect(user.field("Population")).to_have_value("77")
    user.go("Method")
    user.sees_charts(2)
    user.go("Compare")
    user.click("Cancel")
    user.sees("Stopped after")
    user.click("More")
    user.sees("GA with population 77")
    user.click("Reset to defaults")
    expect(user.field("Trials")).to_have_value("30")


def test_a_change_runs_at_once_and_is_shown_against_the_previous_run(server, new_user):
    user = new_user(server)
    user.open("Compare")
    user.run_study(3000)
    user.type("Population", 20)
    user.sees("Since the previous run (grey): GA population 500 → 20. Significantly better")
    expect(user.main.locator(".capp-card-shift")).to_have_count(2)
    user.main.get_by_text("Run on change").click()
    user.settle()
    user.click("ACO")
    user.click("su")
    user.type("Tool changes", 0)
    user.choose("Do without", "machine M1")
    user.sees("Out of date: ACO added; su added; now without M1, with the weights tool_change=0")
    user.click("Run the comparison")
    user.sees("Its totals cannot be compared with these")
    user.sees("Ant colony")
    assert not user.shows("Out of date")
    user.click("Paper's findings")
    user.sees("Intersection improves GA over su")
    user.click("Convergence")
    assert "ACO,su" in user.download("Every trial's curve as CSV").read_text("utf-8-sig")
    user.click("Statistics")
    user.sees("The means and their intervals")
    user.click("Two runs")
    user.sees_charts(2)
    user.click("Best plans")
    user.choose("Compare with", "The planner")
    expect(user.main.get_by_text(re.compile(r"cost [\d,]+, with"))).to_have_count(2)


def test_edits_show_their_problems_and_outlive_a_refresh_and_a_failed_upload(
    server, new_user, tmp_path
):
    user = new_user(server)
    user.open("Workpiece")
    user.click("Costs")
    user.edit_cell(0.9, 1, "11")
    user.edit_cell(0.9, 2, "22")
    user.edit_cell(0.9, 3, "-3")
    user.sees("Machines, row 3, column 'cost': The cell holds '-3'")
    user.page.reload()
    user.sees("The cell holds '-3'")
    user.edit_cell(0.9, 3, "33")
    expect(user.main).not_to_contain_text("The cell holds")
    user.edit_cell(0.9, 1, "44")
    user.click("Undo")
    user.upload(TABLES / "bad_two_slips.csv")
    user.sees("Did you mean O4?")
    part = read_part(user.share("Part workbook").replace(tmp_path / "edited.xlsx"))
    assert list(part.costs.machines.values())[:3] == [11, 22, 33]
    user.upload(TABLES / "clean.csv")
    user.sees("Loaded clean")
    user.upload(TABLES / "clean.costs.csv")
    expect(user.main).not_to_contain_text("No cost table")


def test_a_refused_cost_table_can_be_forgotten(server, new_user, tmp_path):
    (tmp_path / "bad.csv").write_text(COSTS.replace("38", "-38"))
    user = new_user(server)
    user.open("Workpiece")
    user.upload(TABLES / "clean.csv", tmp_path / "bad.csv")
    user.sees("The cell holds '-38'")
    user.click("Forget these files")
    user.upload(TABLES / "clean.csv")
    user.sees("Loaded clean")


def test_the_user_says_which_column_is_which(server, new_user, tmp_path):
    (tmp_path / "teil.csv").write_text(CLEAN.replace("machines", "Maschinen"))
    user = new_user(server)
    user.open("Workpiece")
    user.upload(tmp_path / "teil.csv")
    user.choose("Column 2", "machines")
    user.click("Read it this way")
    user.sees("3 machines: M1 M2 M3")
    user.sees("No cost table")


def test_names_stay_text_in_pages_and_charts(server, new_user):
    user = new_user(server)
    user.open("Workpiece")
    rows = "".join(f"{name[:9]},M1,{name},Z\n" for name in MARKUP_NAMES)
    user.paste_part("operation,machines,tools,tads\n" + rows)
    for name in MARKUP_NAMES:
        user.sees(name)
    user.go("Plan")
    for name in MARKUP_NAMES:
        expect(user.page.locator(".js-plotly-plot").first).to_contain_text(name[:20])
    user.choose("Do without", "tool <b>x</b>")
    user.click("Plan it")
    user.sees("Without <b>x</b>, no tool can do operation <b>x</b>")
    expect(user.main.locator("img, b")).to_have_count(0)


def test_the_trade_off_can_be_picked_and_an_own_order_costed(server, new_user):
    user = new_user(server)
    user.open("Plan")
    user.click("Setups against cost")
    user.click("Trace the trade-off")
    user.sees("no plan with at most 5 setups")
    user.sees_charts(3)
    curve = user.page.locator(".js-plotly-plot").first

    def click_the_second_point():  # Plotly takes a click only on a point that it has seen hovered
        user.page.mouse.move(0, 0)
        if box := curve.locator(".point").nth(1).bounding_box():
            user.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=3)
            user.page.wait_for_timeout(200)
            if curve.locator(".hovertext").count():
                user.page.mouse.down()
                user.page.mouse.up()
                user.settle()

    user.until(lambda: user.shows("no plan with at most 6 setups"), click_the_second_point)
    user.click("Save this point")
    visitor = new_user(server)
    visitor.open(user.link())
    visitor.sees("Lowest cost for prismatic_block, with at most 6 setups")
    assert not visitor.shows("Out of date")
    user.sees("This point is saved")
    user.click("Best plan")
    user.sees("Proven optimal: no plan costs less")

    user.click("My own order")
    order = [f"F{number}" for number in range(1, 21)]
    for names, outcome in (
        (order[::-1], "Operation F2 must come after F1"),
        (order, "more than the proven optimum"),
    ):
        user.main.locator("textarea").fill(" ".join(names))
        user.click("Cost my order")
        user.sees(outcome)


def test_a_tuned_setting_is_applied_in_one_click(server, new_user):
    user = new_user(server)
    user.open("Tune")
    user.type("Evaluations", 1000)
    user.click("Variation triangle")
    user.click("Start the sweep")
    user.sees("has its lowest mean")
    user.click("Parameter sweep")
    user.choose("One or two parameters", "Tournament size")
    user.type("Your own values of population", "11, 22")
    user.click("Start the sweep")
    expect(user.main.locator(".xtick", has_text=re.compile(r"\d"))).to_have_text(["11", "22"])
    expect(user.page.locator(".heatmaplayer image")).to_have_count(1)
    user.click("Automatic")
    user.type("Candidates", 12)
    user.click("Start tuning")
    user.sees("On fresh seeds the tuned setting")
    user.sees("Which parameters matter")
    population = re.search(r"Best: GA with population (\d+)", user.main.inner_text())[1]
    reader = new_user(server)
    reader.open(user.link())
    reader.sees(f"Best: GA with population {population}")
    assert not reader.shows("Out of date")
    user.click("Add it to the comparison")
    expect(user.field("Population")).to_have_value(population)
    user.sees("GA tuned")


def test_a_campaign_uses_a_saved_part_and_is_shared_and_a_summary_is_opened(server, new_user):
    user = new_user(server)
    user.open()
    user.upload(TABLES / "from_a_paper.csv")
    user.go("Campaign")
    user.choose("Parts", "from_a_paper")
    user.type("Trials", 2)
    user.type("Evaluations", 300)
    user.click("Start the campaign")
    user.sees("Over 5 parts")
    assert "paper" in user.download("Table as LaTeX").read_text()
    reader = new_user(server)
    reader.open(user.link())
    reader.sees("Over 5 parts")
    reader.click("Open it")
    reader.sees("Campaign: prismatic_block")
    user.upload(TABLES.parent / "results" / "campaign_v1.json")
    expect(user.main).not_to_contain_text("Over 5 parts")
    user.sees("Friedman test")
    user.sees_charts(1)


def test_only_a_doubtful_guess_follows_the_plan_until_one_click_confirms_it(
    server, new_user, tmp_path
):
    rows = [
        "op,machines,tools,tads,Before",
        "A,M,Drill Reamer,Z,",
        "B,M,Drill,Z,A",
        "C,M,Tap M8,Z,",
    ]
    (tmp_path / "shop.csv").write_text("\n".join(rows))
    user = new_user(server)
    user.open("Workpiece")
    user.upload(tmp_path / "shop.csv")
    user.sees("which is meant?")
    user.choose("Reading", "what must come later", index=2)
    user.sees("B before A")
    user.go("Plan")
    user.sees("'Drill Reamer' was read as one name")
    assert not user.shows("'Tap M8' was read")
    user.click("That is right")
    expect(user.main.locator(".capp-warning")).to_have_count(0)
    assert "was read as" not in user.download("Sheet to print").read_text()
    user.go("Workpiece")
    user.unfold("of your file that you can change")
    user.choose("Reading", "2 names: Tap, M8", index=2)
    user.sees("4 tools")
