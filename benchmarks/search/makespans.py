"""The classic instances: the gap to the best known makespan, and Kacem's published trade-offs."""

import csv
from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean, median

from benchmarks.peers.pyjobshop_makespan import shortest
from benchmarks.search.protocol import Protocol, checked, heading, row, values_of
from shopfront.solvers.shop.compile import compile_shop
from shopfront.solvers.validation import parse_request

SECONDS = 10
FAMILIES = {
    "fjsplib/mk": "Brandimarte",
    "fjsplib/kacem": "Kacem",
    "fjsplib/dpp": "Dauzère-Pérès and Paulli",
    "fjsplib/behnke": "Behnke and Geiger",
    "fjsplib/": "Hurink",
    "jsplib/": "Job shops",
    "taillard/": "Permutation flow shops",
    "hybrid/": "Hybrid flow shops",
}
KACEM_POINTS = {
    "kacem1": [(11, 10, 32), (12, 8, 32)],
    "kacem2": [(11, 10, 62), (12, 11, 61)],
    "kacem3": [(7, 5, 43), (7, 6, 42), (8, 7, 41)],
    "kacem4": [(11, 10, 93), (12, 11, 91)],
}


def best_known(protocol: Protocol) -> Iterator[str]:
    gaps: defaultdict[str, list[tuple[float, float | None]]] = defaultdict(list)
    yield heading("Instance", "Best known", "`auto`", "Proved", "PyJobShop")
    for entry in csv.DictReader((protocol.data / "benchmarks/best.csv").read_text().splitlines()):
        name, best = entry["file"], int(entry["best_known"])
        document = protocol.read(f"benchmarks/{name}")
        runs = list(protocol.runs(document, SECONDS))
        if min(values_of(run)[0][0] for run in runs) < int(entry["lower_bound"]):
            raise AssertionError(f"{name}: a makespan lies under the published lower bound")
        own = median(values_of(run)[0][0] for run in runs)
        schedule = shortest(
            compile_shop(parse_request(document).instance), SECONDS * protocol.time_scale, protocol.threads
        )
        peer = checked(document, [schedule])[0][0] if schedule else None
        family = next(family for prefix, family in FAMILIES.items() if name.startswith(prefix))
        gaps[family].append((own / best - 1, peer and peer / best - 1))
        proved = f"{sum(run.outcome == 'complete' for run in runs)} of {len(runs)}"
        yield row(f"`{name}`", best, f"{own:g}", proved, f"{peer:g}" if peer else "none")
    yield "\n" + heading("Family", "Instances", "`auto`", "PyJobShop", "PyJobShop found nothing")
    gaps["All"] = [pair for pairs in gaps.values() for pair in pairs]
    for family, pairs in gaps.items():
        peers = [peer for _, peer in pairs if peer is not None]
        mean = fmean(own for own, _ in pairs)
        yield row(family, len(pairs), f"{mean:.2%}", f"{fmean(peers):.2%}" if peers else "", len(pairs) - len(peers))


def kacem(protocol: Protocol) -> Iterator[str]:
    yield heading("Instance", "Published points matched or dominated", "Proved", "Front")
    for name, published in KACEM_POINTS.items():
        document = protocol.read(f"benchmarks/fjsplib/{name}.txt")
        runs = list(protocol.runs(document, SECONDS, objectives=["makespan", "max_workload", "total_workload"]))
        met = median(sum(_covers(values_of(run), point) for point in published) for run in runs)
        proved = f"{sum(run.outcome == 'complete' for run in runs)} of {len(runs)}"
        front = " ".join("({:g}, {:g}, {:g})".format(*values) for values in values_of(runs[0]))
        yield row(f"`{name}`", f"{met:g} of {len(published)}", proved, front)


def _covers(front: list[tuple[float, ...]], point: tuple[int, ...]) -> bool:
    return any(all(ours <= theirs for ours, theirs in zip(values, point, strict=True)) for values in front)
