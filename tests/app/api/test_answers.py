from tests.app.api.helpers import problem


def test_a_point_says_why_orders_are_late_and_where_the_bottleneck_is(api):
    point = f"{api.solved()}/points/3"
    late = api.get(f"{point}/lateness")
    assert [each["order"] for each in late.json()["orders"]] == ["SO-2", "SO-1"]
    one = api.get(f"{point}/lateness", params={"order": "SO-2"}, headers={"If-None-Match": late.headers["ETag"]})
    assert [each["order"] for each in one.json()["orders"]] == ["SO-2"]
    [unknown] = problem(api.get(f"{point}/lateness", params={"order": "SO-9"}), 422)["errors"]
    assert (unknown["code"], unknown["place"]) == ("unknown_order", "query parameter order")
    assert api.get(f"{point}/load", params={"by": "shift"}).json()["bottleneck"]["id"] == "furnace"


def test_the_gain_of_a_result_without_todays_way_is_worked_out_from_its_request(api):
    job = api.solved()
    assert api.get(f"{job}/front").json().get("today") is None
    assert api.get(f"{job}/points/1/gain").json()["basis"] == "earliest_due_date"
