"""The search benchmark: `auto` and its peers, one after the other on one machine.

python -m benchmarks.search DATA [PART ...]

DATA holds `cases/` and `benchmarks/`; docs/benchmarks.md says what is in them.
"""

import argparse
from pathlib import Path

from benchmarks.search import fronts, makespans, scale
from benchmarks.search.protocol import Protocol
from shopfront.solvers.solve import prepare

PARTS = {
    "large": fronts.large,
    "makespan": makespans.best_known,
    "kacem": makespans.kacem,
    "time-of-use": fronts.time_of_use,
    "plant": fronts.plant,
    "proof": fronts.proof,
    "scale": scale.scale,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--time-scale", type=float, default=1, help="multiplies every time limit, for a quick trial")
    parser.add_argument("--plot", type=Path, help="where `large` draws quality against time")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    protocol = Protocol(options.data, options.seeds, options.threads, options.time_scale, options.plot)
    prepare()
    print(protocol.describe())
    for name in options.parts or PARTS:
        print(f"\n## {name}\n", flush=True)
        for line in PARTS[name](protocol):
            print(line, flush=True)


if __name__ == "__main__":
    main()
