"""The app opens on charts, is quick to get through, and shows nothing stale or out of place."""

import re
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest
from playwright.sync_api import expect

from capp_core import Operation, Part, PlanResult, Workpiece, plan, save
from capp_core.model.part.picture import Picture
from capp_core.plots.plans.resource_colours import colour_distance
from tests.support.browser import Server
from tests.support.places import DATA
from tests.support.tables import TABLES

LAPTOP = {"width": 1440, "height": 900}
FIRST_SCREEN_PIXELS = 500
BRACKET = TABLES / "more" / "small_bracket.csv"
NOT_A_PART = TABLES / "more" / "not_a_part.csv"


def test_a_dropped_file_is_compared_in_one_click_and_its_link_copied_in_two_more(server, new_user):
    user = new_user(server, viewport=LAPTOP, permissions=["clipboard-read", "clipboard-write"])
    user.open()
    user.sees("Example:")
    assert user.top_of_first_chart() < FIRST_SCREEN_PIXELS
    user.upload(BRACKET)
    user.click("Compare the algorithms")
    user.sees("small_bracket (9 operations)")
    assert user.top_of_first_chart() < FIRST_SCREEN_PIXELS
    expect(user.main.locator(".capp-warning")).to_have_count(0)
    low, high = user.page.evaluate("document.querySelector('.js-plotly-plot').layout.yaxis.range")
    assert low < 740 < 900 < high

    user.click("Share")
    user.page.get_by_role("button", name="Copy link").click()
    expect(user.page.get_by_role("button", name="Copied")).to_be_visible()
    assert user.page.evaluate("navigator.clipboard.readText()") == user.page.url
    user.page.keyboard.press("Escape")
    user.go("Plan")
    user.sees("Proven optimal")
    assert user.top_of_first_chart() < FIRST_SCREEN_PIXELS
    user.go("Home")
    expect(user.main.locator(".capp-entry")).to_have_count(3)


def test_a_refused_file_does_not_get_the_next_part_refused(server, new_user):
    user = new_user(server)
    user.open("Workpiece")
    user.upload(NOT_A_PART)
    user.sees("Nothing was loaded")
    user.upload(TABLES / "bad_cycle.csv")
    user.sees("cycle")
    assert not user.shows("not_a_part")
    user.upload(BRACKET)
    user.sees("Loaded small_bracket")


def test_back_leaves_a_comparison_and_a_new_run_opens_on_its_overview(server, new_user):
    user = new_user(server)
    user.open("Workpiece")
    user.go("Compare")
    user.run_study(300)
    user.click("Statistics")
    user.run_study(400)
    user.sees("Where the trials end")
    user.click("Speed")
    expect(user.page).to_have_url(re.compile(r"Compare\?run=\w+&view=Speed"))
    user.page.go_back()
    expect(user.main.locator("h1")).to_have_text("My part")
    user.settle()
    user.page.go_forward()
    user.sees("Expected evaluations to reach the target")


def test_a_worse_own_order_is_not_called_optimal(server, new_user):
    user = new_user(server)
    user.open("Plan")
    user.sees("Proven optimal")
    user.click("My own order")
    order = user.main.locator("textarea")
    expect(order).not_to_have_value("")  # a widget is drawn a moment before it gets its value
    assert sorted(order.input_value().split()) == sorted(f"F{number}" for number in range(1, 21))
    order.fill("\n".join(f"F{number}" for number in range(1, 21)))
    user.click("Cost my order")
    user.sees("more than the proven optimum")
    expect(user.main.locator(".capp-strong")).to_contain_text("Your order obeys every rule")
    expect(user.main.locator(".capp-good")).to_have_count(0)
    assert not user.shows("Lowest cost for")
    user.click("Best plan")
    user.sees("Lowest cost for prismatic_block")
    assert not user.shows("Your order")


def test_another_part_gets_neither_the_results_nor_the_revision_of_the_last(server, new_user):
    user = new_user(server)
    user.open("Compare")
    user.run_study()
    user.go("Plan")
    user.type("Revision", "Rev-Q")
    assert "Rev-Q" in user.download("Sheet to print").read_text()
    user.go("Workpiece")
    user.upload(BRACKET)
    user.click("Plan it")
    user.sees("Lowest cost for small_bracket")
    assert "Rev-Q" not in user.download("Sheet to print").read_text()
    user.go("Compare")
    user.sees("No comparison on small_bracket yet")
    user.switch_part("prismatic_block")
    user.sees("prismatic_block (20 operations)")


def test_a_restart_keeps_settings_sweeps_and_campaigns_and_names_what_it_cut_short(
    tmp_path, new_user
):
    server = Server(tmp_path / "data")  # a user's own computer
    with server:
        user = new_user(server)
        user.open("Tune")
        user.click("Variation triangle")
        user.type("Evaluations", 100)
        user.click("Start the sweep")
        user.sees("has its lowest mean")
        user.go("Campaign")
        user.type("Trials", 1)
        user.type("Evaluations", 100)
        user.click("Start the campaign")
        user.sees("Over 4 parts")
        user.go("Compare")
        user.type("Population", 77)
        user.type("Evaluations", 5_000_000)
        user.click("Run the comparison")
        user.page.wait_for_url("**/Compare?run=*")
        address = user.page.url
        user.page.goto("about:blank")
    with server:
        user.open(address)
        user.sees("The server was restarted before your comparison had finished")
        expect(user.field("Population")).to_have_value("77")
        user.go("Tune")
        user.sees("has its lowest mean")
        user.go("Campaign")
        user.sees("Over 4 parts")

        # The addresses of the release still open what the release saved.
        runs = tmp_path / "data" / "runs"
        for suffix, name in ((".capp", "study_v2.capp"), (".json", "label_v2.json")):
            (runs / f"{'0' * 32}{suffix}").write_bytes((DATA / "results" / name).read_bytes())
        for page, text in (("Compare", "Kept ·"), ("Run", "Kept ·"), ("Share", "Share the comp")):
            user.open(f"{page}?run={'0' * 32}")
            user.sees(text)
        user.open("Workpiece?load=1")
        user.sees("Drop a STEP model")


def test_a_bad_parameter_is_named_once_in_view_and_the_shares_always_sum_to_one(server, new_user):
    user = new_user(server, viewport={"width": 1366, "height": 520})
    user.open("Compare")
    user.type("Tournament size", 0)
    error = user.main.locator(".capp-error")
    expect(error).to_have_text(re.compile("^The tournament size of GA is 0. Give a number"))
    user.field("Seed").scroll_into_view_if_needed()
    expect(error).to_be_in_viewport()
    user.click("Run the comparison")
    expect(error).to_contain_text("Nothing was started")
    assert not user.shows("tournament_size")

    first_handle = user.main.get_by_role("slider").first
    first_handle.press("End")
    user.sees("Machine 80%")
    shares = re.findall(r"(-?\d+)%", user.main.locator(".capp-share-names").inner_text())
    assert shares == ["80", "0", "20"]


def test_neighbouring_tools_look_different_and_the_3d_legend_has_every_setup(
    server, new_user, tmp_path
):
    # One triangle is roughed with twelve tools in a setup that finishes nothing, and then finished.
    names = [f"O{number}" for number in range(13)]
    operations = [
        Operation(name, ["M"], [f"T{number}"], ["+Z" if number < 12 else "-Z"], feature="face")
        for number, name in enumerate(names)
    ]
    operations[-1] = replace(operations[-1], after=names[:-1])
    points = np.eye(3, dtype="<f4").tobytes()
    picture = Picture(points, np.array([0, 1, 2, 0], "<i4").tobytes(), (("face", (0,)),))
    part = Part(Workpiece(operations), picture=picture)
    save(PlanResult(part, plan(part)), tmp_path / "model.capp")

    user = new_user(server)
    user.open()
    user.upload(tmp_path / "model.capp")
    user.sees("Lowest cost")
    user.sees_charts(2)
    scene, setups, _ = (user.main.locator(".js-plotly-plot").nth(index) for index in range(3))
    expect(scene.locator(".legendtext")).to_have_text(["Setup 1", "Setup 2"])
    band = setups.evaluate("chart => chart.data[2]")
    tools = zip(band["text"], band["marker"]["color"], strict=True)
    for (left, left_fill), (right, right_fill) in pairwise(tools):
        assert left == right or colour_distance(left_fill, right_fill) > 72


@pytest.mark.parametrize("view", ["Overview", "Convergence", "Speed"])
def test_a_narrow_window_has_short_legends_and_no_colliding_ticks(server, new_user, view):
    user = new_user(server, viewport={"width": 390, "height": 844})
    user.open(f"Compare?run=example&view={view}")
    charts = user.main.locator(".js-plotly-plot:has(.trace)")
    user.until(lambda: charts.count() and charts.first.evaluate("c => c.layout?.dragmode == 0"))
    user.settle()
    assert user.main.evaluate("main => main.scrollWidth <= main.clientWidth")
    for chart in charts.all():
        plot_height = chart.locator(".nsewdrag").first.bounding_box()["height"]
        for legend in chart.locator(".legend").all():
            assert legend.bounding_box()["height"] < plot_height / 2
        ticks = [tick.bounding_box() for tick in chart.locator(".xtick text").all()]
        for one, other in combinations(filter(None, ticks), 2):
            left, right = sorted((one, other), key=lambda box: box["x"])
            in_one_row = abs(left["y"] - right["y"]) < left["height"]
            assert not in_one_row or left["x"] + left["width"] <= right["x"]
