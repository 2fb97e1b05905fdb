"""A shop's solutions as real vectors from 0 to 1, in four parts: sequence, machine, speed and dials.

An operation's place in the sequence follows its order's key plus its own key times a spread, so one vector can run
whole orders in turn and another can mix them freely. The machine key picks a machine with its worker, and the speed
key one of the ways to run there, from the fastest to the slowest.
"""

from typing import Any

import numpy as np

from shopfront.solvers.encoding import Floats, Genomes
from shopfront.solvers.shop.genome.layout import FULL, Layout
from shopfront.solvers.shop.genome.operators import repair
from shopfront.solvers.shop.search.records import NONE, Array, Shop

WIDEST_SPREAD = 2


class Keys:
    """Translates between key vectors and chromosomes."""

    def __init__(self, shop: Shop, layout: Layout) -> None:
        self._shop, self._layout = shop, layout
        operations, modes = shop.operations, shop.modes
        owner = np.repeat(np.arange(len(operations)), operations["modes_end"] - operations["modes"])
        # A station is a run of one operation's modes on one machine with one worker.
        self._modes = np.lexsort((modes["duration"], modes["worker"], modes["machine"], owner))
        places = np.column_stack((owner, modes["machine"][self._modes], modes["worker"][self._modes]))
        starts = np.flatnonzero(np.diff(places, axis=0, prepend=NONE - 1).any(axis=1))
        self._station_starts, self._station_sizes = starts, np.diff(starts, append=len(owner))
        stations = np.bincount(owner[starts], minlength=len(operations))
        chosen = layout.choosable
        self._first_stations, self._stations = (np.cumsum(stations) - stations)[chosen], stations[chosen]
        self._roving = np.flatnonzero(self._stations > 1)
        self._paced = np.flatnonzero(self._stations < (operations["modes_end"] - operations["modes"])[chosen])
        self._order_of = operations["order"][layout.movable]
        self._plain = np.zeros(layout.length, np.int32)
        has_modes = operations["modes"] < operations["modes_end"]
        self._plain[layout.modes_at : layout.waits_at] = np.where(has_modes, operations["modes"], NONE)
        sizes = (len(shop.orders), layout.modes_at, 1, len(self._roving), len(self._paced), len(layout.live_dials))
        self._parts = [slice(end - size, end) for size, end in zip(sizes, np.cumsum(sizes).tolist(), strict=True)]
        self.length = sum(sizes)

    def chromosomes(self, vectors: Floats) -> Genomes:
        layout = self._layout
        orders, operations, spread, machines, speeds, dials = (vectors[:, part] for part in self._parts)
        genomes = np.tile(self._plain, (len(vectors), 1))
        priorities = orders[:, self._order_of] + operations * (WIDEST_SPREAD * spread**2)
        genomes[:, : layout.modes_at] = layout.movable[np.argsort(priorities, axis=1, kind="stable")]
        stations = np.tile(self._first_stations, (len(vectors), 1))
        stations[:, self._roving] += _pick(machines, self._stations[self._roving])
        places = self._station_starts[stations]
        places[:, self._paced] += _pick(speeds, self._station_sizes[stations[:, self._paced]])
        genomes[:, layout.modes_at + layout.choosable] = self._modes[places]
        genomes[:, layout.dials_at + layout.live_dials] = dials * FULL
        repair(self._shop, layout, genomes)
        return genomes

    def vector(self, genome: Genomes) -> Floats:
        """The keys of a chromosome that has no waits."""
        layout = self._layout
        positions = np.argsort(genome[: layout.modes_at]) / max(layout.modes_at, 1)
        places = np.argsort(self._modes)[genome[layout.modes_at + layout.choosable]]
        stations = np.searchsorted(self._station_starts, places, side="right") - 1
        machines = (stations - self._first_stations + 0.5) / self._stations
        speeds = (places - self._station_starts[stations] + 0.5) / self._station_sizes[stations]
        dials = genome[layout.dials_at + layout.live_dials] / FULL
        parts: tuple[Any, ...] = (np.full(len(self._shop.orders), 0.5), positions, [0.5])
        return np.concatenate((*parts, machines[self._roving], speeds[self._paced], dials))


def _pick(keys: Floats, counts: Array) -> Array:
    return np.minimum((keys * counts).astype(np.int64), counts - 1)
