"""Whole fronts: their hypervolume against a reference, and the time to prove one."""

import json
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean, median

from benchmarks.peers import plain_epsilon, pymoo_nsga2
from benchmarks.search.protocol import Protocol, checked, heading, row, values_of
from shopfront.solvers.front.indicators import hypervolume_ratio, joint_front

LIMITS = (1, 10, 60)
PYMOO_SECONDS = 30
PLANT_SECONDS = 10
NAMED_METHODS = ("nsga2", "spea2", "nrga", "motlbo", "annealing", "spt_fam", "epsilon", "weighted_sum")
PLANT = Path(__file__).parents[2] / "examples" / "plant-week.json"


def _ratio(front: list, reference: list) -> float:
    return hypervolume_ratio(front, reference) if front else 0.0


def large(protocol: Protocol) -> Iterator[str]:
    expected = json.loads((protocol.data / "cases/expected.json").read_text())
    yield heading("Case", f"pymoo, {PYMOO_SECONDS} s", *(f"`auto`, {limit} s" for limit in LIMITS))
    ratios = {}
    for name, reference in ((name, case["reference"]) for name, case in expected.items() if case["set"] == "large"):
        document = protocol.read(f"cases/{name}.json")
        peer = pymoo_nsga2.front(document, seconds=PYMOO_SECONDS * protocol.time_scale)
        ratios[name] = [_ratio(checked(document, [schedule for _, schedule in peer]), reference)]
        for limit in LIMITS:
            ratios[name].append(median(_ratio(values_of(run), reference) for run in protocol.runs(document, limit)))
        yield row(f"`{name}`", *ratios[name])
    yield row("Mean", *map(fmean, zip(*ratios.values(), strict=True)))
    yield f"\nThe longest overrun of a time limit: {protocol.overrun:.2f} s."
    if protocol.plot:
        _plot(ratios, protocol.plot)


def _plot(ratios: dict[str, list[float]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for (name, (peer, *own)), colour in zip(ratios.items(), ("#0072b2", "#e69f00", "#009e73", "#cc79a7"), strict=False):
        axes.plot(LIMITS, own, "o-", color=colour, label=name)
        axes.plot(PYMOO_SECONDS, peer, "X", color=colour, markersize=8)
    axes.plot([], [], "kX", label="pymoo's NSGA-II")
    axes.axhline(1, color="grey", linewidth=0.8, linestyle="--", label="reference front")
    axes.set(xscale="log", xlabel="Time limit, seconds", ylabel="Hypervolume ratio")
    axes.set_xticks([*LIMITS, PYMOO_SECONDS], map(str, [*LIMITS, PYMOO_SECONDS]))
    axes.legend(frameon=False, loc="lower left")
    figure.savefig(path, dpi=110)


def time_of_use(protocol: Protocol) -> Iterator[str]:
    exact = json.loads((protocol.data / "benchmarks/time-of-use/fronts.json").read_text())
    yield heading("Instance", "Orders", "Hypervolume ratio", "Exact points found", "Seconds", "Proved")
    for name, front in exact.items():
        document = protocol.read(f"benchmarks/time-of-use/{name}.json")
        runs = list(protocol.runs(document, 30))
        found = median(len(set(values_of(run)) & set(map(tuple, front))) for run in runs)
        yield row(
            name,
            len(document["instance"]["orders"]),
            median(_ratio(values_of(run), front) for run in runs),
            f"{found:g} of {len(front)}",
            f"{median(run.statistics.seconds for run in runs):.1f}",
            f"{sum(run.outcome == 'complete' for run in runs)} of {len(runs)}",
        )


def plant(protocol: Protocol) -> Iterator[str]:
    document = json.loads(PLANT.read_text())
    fronts = {
        method: [values_of(run) for run in protocol.runs(document, PLANT_SECONDS, algorithm=method)]
        for method in ("auto", *NAMED_METHODS)
    }
    joint = joint_front(*(front for runs in fronts.values() for front in runs if front))
    yield heading("Method", "Hypervolume ratio", "Points")
    for method, runs in fronts.items():
        yield row(f"`{method}`", median(_ratio(front, joint) for front in runs), f"{median(map(len, runs)):g}")


def proof(protocol: Protocol) -> Iterator[str]:
    document = protocol.read("cases/batch-delivery-4.json")
    own, plain = [], []
    for run in protocol.runs(document, 60):
        began = time.monotonic()
        front = plain_epsilon.front(document, protocol.threads)
        plain.append(time.monotonic() - began)
        own.append(run.statistics.seconds)
        if run.outcome != "complete" or sorted(front) != values_of(run):
            raise AssertionError(f"The two proofs differ: {front} and {values_of(run)}, {run.outcome}")
    yield heading("Case", "`auto`, seconds", "Plain CP-SAT loop, seconds", "Ratio")
    yield row("`batch-delivery-4`", *(f"{x:.2f}" for x in (median(own), median(plain), median(own) / median(plain))))
