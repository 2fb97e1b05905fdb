"""Plans: the fronts of the maintenance study's case against its least costs, and a large generated plan.

python -m benchmarks.plans [--cases FOLDER] [--seconds 20] [--large 200 24] [--large-seconds 60]
"""

import argparse
import json
import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from shopfront.solvers.plan.generator import generate_plan
from shopfront.solvers.solve import prepare, solve
from shopfront.solvers.validation import parse_request

STUDY_POINTS = 12


def values_of(result) -> np.ndarray:
    return np.array([list(point.values.values()) for point in result.points]).reshape(-1, 2)


def maintenance_case(cases: Path, seconds: float, threads: int) -> None:
    case = json.loads((cases / "plan-maintenance.json").read_text())
    least_costs = json.loads((cases / "expected.json").read_text())["plan-maintenance"]["least_cost"]
    print(f"Cost above the least, at a dissatisfaction of at most each column's, after {seconds:g} s.\n")
    print("| Algorithm | Points | Proved | " + " | ".join(f"{limit:g}" for limit, _ in least_costs) + " |")
    print("|---" * (3 + len(least_costs)) + "|")
    for algorithm in ("auto", "epsilon", "nsga2"):
        result = solve(parse_request(case | {"algorithm": algorithm, "time_limit": seconds, "threads": threads}))
        cost, dissatisfaction = values_of(result).T
        gaps = [cost[dissatisfaction <= limit + 1e-9].min(initial=np.inf) / least - 1 for limit, least in least_costs]
        cells = [f"`{algorithm}`", len(cost), sum(point.proved for point in result.points)]
        print("| " + " | ".join(map(str, cells + [f"{gap:.3%}" for gap in gaps])) + " |", flush=True)

    grid = {"algorithm": "epsilon", "parameters": {"grid": STUDY_POINTS - 1}, "time_limit": 120, "threads": threads}
    result = solve(parse_request(case | grid))
    proved = sum(point.proved for point in result.points)
    print(
        f"\n`epsilon` with `grid: {STUDY_POINTS - 1}` gives {len(result.points)} points, {proved} of them proved, "
        f"in {result.statistics.seconds:.1f} s.\n"
    )


def large_plan(products: int, periods: int, algorithm: str, seconds: float, threads: int) -> str:
    """Runs in a process of its own, so that the peak memory is this solve's."""
    instance = generate_plan(products, periods).model_dump(mode="json")
    request = parse_request({"instance": instance, "algorithm": algorithm, "time_limit": seconds, "threads": threads})
    prepare(request)
    started, reports = time.monotonic(), []
    result = solve(request, on_progress=lambda front: reports.append(time.monotonic() - started))
    took = time.monotonic() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    values = values_of(result)
    if len(values) < 2:
        return f"| `{algorithm}` | {len(values)} | | | | | {took:.1f} s | {peak:.0f} MiB |"
    gaps = np.linalg.norm(np.diff(values, axis=0) / np.ptp(values, axis=0), axis=1)
    cells = [
        f"`{algorithm}`",
        str(len(values)),
        f"{gaps.max() / gaps.sum():.1%}",
        *(f"{cost:,.0f} at {dissatisfaction:.3g}" for cost, dissatisfaction in values[[0, -1]]),
        f"{min(reports, default=took):.1f} s",
        f"{took:.1f} s",
        f"{peak:.0f} MiB",
    ]
    return "| " + " | ".join(cells) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=Path, default=Path(__file__).parents[1] / "tests" / "cases")
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--large", type=int, nargs=2, default=(200, 24), metavar=("PRODUCTS", "PERIODS"))
    parser.add_argument("--large-seconds", type=float, default=60)
    parser.add_argument("--large-algorithms", nargs="*", default=["auto"])
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()

    if options.seconds:
        maintenance_case(options.cases, options.seconds, options.threads)
    products, periods = options.large
    print(f"{products} products over {periods} periods. The widest gap is a share of the front's scaled length.\n")
    print("| Algorithm | Points | Widest gap | Cheapest end | Most punctual end | First front | Time | Peak memory |")
    print("|---" * 8 + "|")
    for algorithm in options.large_algorithms:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            row = pool.submit(large_plan, products, periods, algorithm, options.large_seconds, options.threads)
            print(row.result(), flush=True)


if __name__ == "__main__":
    main()
