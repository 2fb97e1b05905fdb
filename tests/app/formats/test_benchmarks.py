import pytest

from shopfront.app.formats import read_file
from tests.support.sheets import faults, instance

FLEXIBLE = "2 3 1.5\n2 2 1 4 3 5 1 2 6\n1 1 3 7\n"
TAILLARD = "number of jobs, number of machines, initial seed :\n 3 2 12345 20 18\nprocessing times :\n1 2 3\n4 5 6\n"


def routes(shop):
    return [
        [[(option["machine"], option["duration"]) for option in step["options"]] for step in order["operations"]]
        for order in shop["orders"]
    ]


@pytest.mark.parametrize(
    "text",
    [
        FLEXIBLE,
        FLEXIBLE.replace(" 1.5", ""),
        FLEXIBLE.replace(" ", "\t").replace("\n", "\r\n"),
        FLEXIBLE.replace("\n", "\n\n").encode("utf-16"),
        FLEXIBLE.replace("5 1 2 6", "5\n1 2 6"),
    ],
    ids=["plain", "short header", "tabs and CRLF", "UTF-16", "wrapped"],
)
def test_fjsplib(text):
    assert routes(instance(text)) == [[[("M1", 4), ("M3", 5)], [("M2", 6)]], [[("M3", 7)]]]


def test_fjsplib_with_machines_from_zero():
    shop = instance("2 3\n2 2 0 4 2 5 1 1 6\n1 1 2 7\n")
    assert [machine["id"] for machine in shop["machines"]] == ["M0", "M1", "M2"]
    assert routes(shop) == [[[("M0", 4), ("M2", 5)], [("M1", 6)]], [[("M2", 7)]]]


@pytest.mark.parametrize("first", [0, 1])
def test_jsplib(first):
    shop = instance(f"# a comment\n2 2\n{first} 3 {first + 1} 4\n{first + 1} 5 {first} 6\n")
    a, b = f"M{first}", f"M{first + 1}"
    assert routes(shop) == [[[(a, 3)], [(b, 4)]], [[(b, 5)], [(a, 6)]]]


@pytest.mark.parametrize("text", [TAILLARD, "3 2\n1 2 3\n4 5 6\n"])
def test_taillard_has_a_row_per_machine_and_one_sequence(text):
    shop = instance(text)
    assert routes(shop) == [[[("M1", n)], [("M2", n + 3)]] for n in (1, 2, 3)]
    assert shop["rules"] == {"sequence": "permutation"}


def test_hybrid_stages_are_groups():
    shop = instance("2\n2\n2\t1\n3\t4\n5\t6\n")
    assert [machine["group"] for machine in shop["machines"]] == ["S1", "S1", "S2"]
    assert routes(shop) == [[[("S1", 3)], [("S2", 4)]], [[("S1", 5)], [("S2", 6)]]]


def test_a_benchmark_means_makespan_and_takes_the_files_name():
    request = read_file(FLEXIBLE.encode(), "mk99.txt")
    assert (request["objectives"], request["instance"]["name"]) == (["makespan"], "mk99")


def test_a_file_that_fits_two_formats_needs_the_option():
    text = "2 2\n1 5\n0 7\n"
    (fault,) = faults(text)
    assert (fault.option, fault.choices) == ("format", ["jsplib", "taillard"])
    assert routes(instance(text, format="jsplib")) == [[[("M1", 5)]], [[("M0", 7)]]]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (FLEXIBLE.replace("1 2 6", "1 9 6"), 2, "no machine 9"),
        (FLEXIBLE.replace(" 6\n", "\n"), 2, "ends before"),
        (FLEXIBLE.replace("1 1 3 7\n", ""), 2, "announces 2 orders"),
        (FLEXIBLE.replace(" 7", " -7"), 3, "'-7'"),
        (FLEXIBLE.replace("2 3 1.5", "2 99999999999 1"), 1, "number of machines"),
        (TAILLARD.replace("5 6", "5"), 5, "3 were expected"),
        (TAILLARD * 2, 7, "second instance"),
    ],
)
def test_a_damaged_file_is_refused_at_its_line(text, line, cause):
    (fault,) = faults(text)
    assert fault.place == f"shop, line {line}"
    assert cause in fault.detail
