from playwright.sync_api import expect

from tests.support.browser import button, heading
from tests.support.requests import quick_request

TWICE = "\N{MULTIPLICATION SIGN} 2"


def open_study(visit, server, study):
    reply = server.client.post("/v1/studies", json=study)
    assert reply.status_code == 202, reply.text
    page = visit("studies")
    page.get_by_role("link", name=study["name"]).click()
    return page


def test_a_sweep_shows_each_step_and_leads_to_its_job(visit, server):
    sweep = {"kind": "sweep", "name": "<i>Power</i>", "field": "/instance/machines/*/power", "scale": [1, 2]}
    page = open_study(
        visit, server, sweep | {"request": quick_request(), "choice": {"weights": {"energy": 1}, "method": "saw"}}
    )
    expect(page.get_by_role("img", name="The fronts")).to_be_visible()
    expect(page.get_by_role("row").last.get_by_role("cell")).to_have_text([TWICE, "", "6 h", "12 kWh▲ 6 kWh"])
    page.get_by_role("link", name=TWICE).click()
    expect(heading(page, "Your choice: point 3")).to_be_visible()


def test_a_comparison_names_the_winner(visit, server):
    study = {"kind": "compare", "name": "Rule or proof", "algorithms": ["spt_fam", "epsilon"], "seeds": [0]}
    page = open_study(visit, server, study | {"requests": [quick_request()]})
    expect(page.locator(".verdict")).to_have_text("ε-constraint ranks first.")
    expect(page.get_by_role("group", name="Signed-rank tests")).to_contain_text("No clear difference")


def test_a_comparison_shows_every_run_with_its_figures_lined_up(visit, server):
    study = {"kind": "compare", "name": "Many", "algorithms": ["spt_fam", "nsga2"], "seeds": [*range(6)]}
    page = open_study(visit, server, study | {"requests": [quick_request()], "max_evaluations": 50})
    runs = page.get_by_role("group", name="Every run")
    expect(runs.locator("tbody tr")).to_have_count(12)
    assert runs.evaluate("(box) => box.scrollHeight <= box.clientHeight")
    hypervolumes = runs.locator("td:nth-child(4)").all_inner_texts()
    assert len({len(text.partition(".")[2]) for text in hypervolumes}) == 1


def test_a_tuning_shows_the_best_levels(visit, server):
    study = {"kind": "tune", "name": "Levels", "algorithm": "nsga2", "factors": {"population": [4, 8]}, "seeds": [0]}
    page = open_study(visit, server, study | {"requests": [quick_request()], "max_evaluations": 50})
    expect(heading(page, "The best settings for NSGA-II")).to_be_visible()
    best = server.get(f"/v1/studies/{page.url.rsplit('/', 1)[1]}/report")["best"]
    expect(page.locator(".facts dd")).to_have_text([str(best["population"])])
    expect(page.get_by_text("These are the settings of trial")).to_be_visible()


def test_a_tuning_that_found_nothing_names_no_best_levels(visit, server):
    study = {"kind": "tune", "name": "None", "algorithm": "nsga2", "factors": {"population": [4, 8]}, "seeds": [0]}
    requests = [quick_request(limits={"makespan": 0})]
    page = open_study(visit, server, study | {"requests": requests, "max_evaluations": 50, "response": "igd_plus"})
    expect(heading(page, "No best settings for NSGA-II")).to_be_visible()


def test_a_what_if_is_held_against_today(visit, server):
    request = quick_request(objectives=["makespan"])
    page = visit(f"jobs/{server.submit(request)}")
    button(page, "What if…").click()
    expect(page.get_by_role("combobox", name="Machine")).to_have_value("fast")
    button(page, "Run the study").click()
    expect(page.locator(".findings tbody tr").first).to_contain_text("Today2 h")
    expect(page.locator(".findings tbody tr").last).to_contain_text("One more machine like fast1 h less makespan.")

    page.go_back()
    button(page, "What if…").click()
    page.get_by_role("radio", name="Vary a figure").check()
    expect(page.get_by_label("What changes").get_by_role("option")).to_have_text(["Processing times"])
    page.get_by_label("percentages").fill("200")
    button(page, "Run the study").click()
    expect(page.locator(".findings tbody tr").last).to_contain_text(f"{TWICE}2 h more makespan.")
