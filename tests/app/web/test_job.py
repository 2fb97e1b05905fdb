import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.browser import button, click_point, downloaded, heading
from tests.support.requests import quick_request, slow_request
from tests.support.shops import order, shop, step

CASES = Path(__file__).parents[2] / "cases"


def solved(server, request):
    job = server.submit(request)
    assert server.wait(job)["status"] == "succeeded"
    return f"jobs/{job}"


def case(name, **fields):
    return json.loads((CASES / f"{name}.json").read_text("utf-8")) | fields


@pytest.fixture(scope="module")
def three_points(server):
    """(2 h, 10 kWh) has no late order, (3, 8) has one and (6, 6) has two."""
    request = quick_request(name="<b>Week</b> 12")
    for each in request["instance"]["orders"]:
        each["due"] = 2
    return solved(server, request)


def test_the_front_grows_live_and_stopping_keeps_it(visit, server):
    job = server.submit(slow_request(600))
    try:
        page = visit(f"jobs/{job}")
        expect(heading(page, "Schedule so far")).to_be_visible()
        expect(page.get_by_role("progressbar")).to_be_visible()
        expect(button(page, "Download schedule")).to_be_disabled()
        button(page, "Stop").click()
        expect(page.get_by_role("heading", level=1)).to_contain_text("Stopped")
        expect(page.locator(".chart [data-point]")).to_have_count(len(server.front(job)["points"]))
        expect(heading(page, f"Schedule of point {server.job(job)['figures']['point']}")).to_be_visible()
        expect(button(page, "Download schedule")).to_be_enabled()
    finally:
        server.client.post(f"/v1/jobs/{job}/cancel")


def test_two_points_are_compared_in_words_and_the_link_restores_that(visit, three_points):
    page = visit(three_points)
    click_point(page, 3)
    expect(heading(page, "Schedule of point 3")).to_be_visible()
    click_point(page, 1, modifiers=["Shift"])
    expect(page).to_have_url(re.compile("point=3&compare=1"))
    page.reload()
    expect(page.locator(".verdict")).to_have_text("40% less energy for 4 h more makespan.")
    expect(heading(page, "2 orders become late")).to_be_visible()
    expect(page.locator(".ids li")).to_have_text(["a", "b"])
    button(page, "Swap").click()
    expect(page.locator(".verdict")).to_have_text("67% less makespan for 4 kWh more energy.")
    expect(heading(page, "2 orders are no longer late")).to_be_visible()


def test_sliders_and_arrow_keys_move_the_choice(visit, three_points):
    page = visit(three_points)
    page.get_by_role("slider", name="Energy").press("End")
    expect(heading(page, "Your choice: point 3")).to_be_visible()
    expect(page).to_have_url(re.compile("weights=0,100"))
    page.keyboard.press("Home")
    expect(heading(page, "Your choice: point 1")).to_be_visible()
    page.get_by_role("application", name="The front").press("ArrowRight")
    expect(heading(page, "Schedule of point 2")).to_be_visible()
    expect(page).to_have_url(re.compile(r"\?point=2$"))
    page.get_by_role("radio", name="Table").check()
    button(page, "Point 3").press("Enter")
    expect(page.locator("tr[aria-current] td")).to_contain_text(["Point 3", "6", "6", "Proved"])
    expect(button(page, "Point 3")).to_be_focused()
    assert downloaded(page, "Download the front as SVG").count(b"<svg") == 1


def test_three_objectives_get_parallel_axes(visit, server):
    page = visit(solved(server, quick_request(objectives=["makespan", "energy", "total_workload"])))
    expect(page.locator(".front .axis-title")).to_have_text(["Makespan", "Energy", "Total workload"])
    expect(page.locator(".front .thread.proved")).to_have_count(3)
    page.locator(".chart.front").scroll_into_view_if_needed()
    first_axis_top = page.locator('[data-point="3"]').bounding_box()
    page.mouse.click(first_axis_top["x"] + 2, first_axis_top["y"] + 2)
    expect(heading(page, "Your choice: point 3")).to_be_visible()


def test_an_impossible_job_names_the_orders_in_conflict(visit, server):
    route = solved(server, case("impossible-deadline"))
    reasons = [reason["detail"] for reason in server.get(f"/v1/{route}/front")["reasons"]]
    assert len(reasons) == 2
    expect(visit(route).locator(".reasons li")).to_have_text(reasons)


def test_many_pins_do_not_bury_the_limit_that_they_are_in_conflict_with(visit, server):
    orders = [order(f"o{number}", step("m", 1, pin={"machine": "m"})) for number in range(7)]
    for each in orders:
        each["operations"][0]["options"].append({"machine": "n", "duration": 0})
    request = {"instance": shop(*orders), "objectives": ["makespan"], "limits": {"makespan": 6}}
    page = visit(solved(server, request))
    expect(page.locator(".reasons li:visible")).to_have_text(["makespan must be at most 6."])
    page.get_by_text("7 operations that have begun or are locked").click()
    expect(page.locator(".reasons li:visible")).to_have_count(8)


def test_long_ids_stay_within_the_page(visit, server):
    orders = [order(letter * 400, step("m", 2), due=1) for letter in "ab"]
    page = visit(solved(server, {"instance": shop(*orders), "objectives": ["tardiness"]}))
    expect(page.locator(".explained > li")).to_have_count(2)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_plan_shows_production_against_demand(visit, server):
    page = visit(solved(server, case("plan-garden-tools")))
    production = page.get_by_role("img", name="Production against demand")
    production.locator(".band").first.hover()
    expect(page.locator("#tooltip")).to_contain_text("Demand1,600")
    expect(page.get_by_role("img", name="Workforce")).to_be_visible()
    expect(page.get_by_role("img", name="Stock and units owed")).to_be_visible()
    expect(page.locator(".choice")).to_contain_text("422,275")


def test_a_past_job_is_found_run_again_and_deleted(visit, server):
    name = "<b>Old</b> =1+1"
    route = solved(server, quick_request(name=name))
    page = visit("jobs", refusals=[404])
    page.get_by_role("link", name=name).click()
    page.get_by_text("More", exact=True).click()
    page.get_by_role("link", name="Change and run again").click()
    expect(page.get_by_label("Job name")).to_have_value(name)
    page.go_back()
    page.get_by_text("More", exact=True).click()
    button(page, "Delete").click()
    button(page.get_by_role("dialog"), "Delete").click()
    expect(heading(page, "Jobs")).to_be_visible()
    page.goto(f"{server.url}/#/{route}")
    expect(heading(page, "There is nothing here")).to_be_visible()


def test_a_key_is_asked_for_and_carries_events_and_downloads(start_server, visit):
    own = start_server()
    key = own.create_key("planner")["Authorization"].removeprefix("Bearer ")
    page = visit("examples/quick-start", server=own, refusals=[401])
    addresses = []
    page.on("request", lambda request: addresses.append(request.url))
    for attempt, answer in (("wrong", "This service needs a key"), (f" {key} ", "That key was not accepted")):
        expect(heading(page, answer)).to_be_visible()
        page.get_by_label("API key").fill(attempt)
        page.keyboard.press("Enter")
    button(page, "Run").click()
    expect(page.get_by_role("heading", name="Schedule of point")).to_be_visible()
    assert b"SO-1041" in downloaded(page, "Download as CSV")
    assert any(address.endswith("/events") for address in addresses)
    assert not any(key in address for address in addresses)
    button(page, "API key ✓").click()
    button(page, "Forget my key").click()
    expect(heading(page, "This service needs a key")).to_be_visible()
