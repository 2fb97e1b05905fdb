"""The front of makespan against the cost of power: the cheapest timetable for each horizon in turn."""

from collections.abc import Iterator

import numpy as np

from shopfront.solvers.shop.search import records as r
from shopfront.solvers.shop.search.lane import Lane, Stretch
from shopfront.solvers.shop.search.records import Shop
from shopfront.solvers.shop.search.timetable.cells import BLOCKED, FREE, TASK, WAY, Grid, anneal_cells

MOST_CELLS = 2_000_000
MOST_HORIZONS = 400
CHUNK_TRIALS = 30_000
HOT = 0.75  # at first, this many uphill moves are taken in as many trials as there are tasks
COOLING = 50
_OF_ONE_TASK = [r.ENERGY_COST, r.CARBON, r.ENERGY, r.PRODUCTION_COST]


def _cost_row(shop: Shop) -> int | None:
    """The one objective that is not the makespan."""
    rows = np.flatnonzero(shop.criteria[: shop.rules["objectives"][0], r.MAKESPAN] == 0)
    return int(rows[0]) if len(rows) == 1 else None


def _last_tick(shop: Shop) -> int:
    rules = shop.rules[0]
    work = shop.modes["duration"][shop.operations["modes"]].sum()
    return int(min(shop.operations["latest_end"].max(), rules["last_event"] + 3 * work, len(shop.meter) - 1))


def suits(shop: Shop) -> bool:
    """Whether each order is one operation of one length, and the goal is the makespan and a cost of each alone."""
    rules, operations, modes, row = shop.rules[0], shop.operations, shop.modes, _cost_row(shop)
    counts = operations["modes_end"] - operations["modes"]
    if row is None or not rules["tracks_tariff"] or len(operations) != len(shop.orders) or not counts.all():
        return False
    others = np.delete(shop.criteria, row, axis=0)
    return bool(
        not (rules["tracks_idle"] or shop.slots["has_setups"].any() or operations["pinned"].any())
        and not np.delete(shop.criteria[row], _OF_ONE_TASK).any()
        and not np.delete(others, r.MAKESPAN, axis=1).any()
        and not (rules["has_breaks"] and operations["pausable"].any())
        and (modes["worker"] == r.NONE).all()
        and (modes["duration"] == np.repeat(modes["duration"][operations["modes"]], counts)).all()
        and modes["duration"].all()
        and 0 < (_last_tick(shop) + len(operations)) * rules["machines"] < MOST_CELLS
    )


def new_grid(shop: Shop, weights: r.Array, ticks: int) -> Grid:
    operations, modes, machines = shop.operations, shop.modes, int(shop.rules["machines"][0])
    tasks = np.zeros(len(operations), TASK)
    tasks["duration"], tasks["latest_end"] = modes["duration"][operations["modes"]], operations["latest_end"]
    tasks["release"] = np.maximum(operations["release"], operations["floor"])
    meter = shop.meter[: ticks + 1]
    prices = weights[r.ENERGY_COST] * meter["price"] + weights[r.CARBON] * meter["carbon"]
    flats = weights[r.ENERGY] * modes["energy"] + weights[r.PRODUCTION_COST] * modes["cost"]
    ways = np.zeros((len(tasks), machines), WAY)
    ways["flat"] = np.inf
    owners = np.searchsorted(operations["modes_end"], np.arange(len(modes)), side="right")
    mean_price = prices[-1] / ticks if len(prices) else 0
    for index in np.argsort(
        -flats - modes["energy"] * mean_price
    ).tolist():  # the cheapest on a machine is written last
        mode = modes[index]
        ways[owners[index], mode["machine"] : mode["machine"] + mode["machines"]] = (mode["power"], flats[index], index)
    cells = np.full((machines, ticks + 1), FREE, np.int32)
    cells[:, -1] = BLOCKED
    for machine in range(machines):
        for start, end in shop.breaks[shop.slots["breaks"][machine] :].tolist():
            if start >= ticks:
                break
            cells[machine, start:end] = BLOCKED
    return Grid(cells, tasks, ways, prices, np.zeros((len(tasks), 3), np.int64), np.ones(1))


class Timetabling:
    def __init__(self, lane: Lane) -> None:
        self._lane = lane
        self._row = _cost_row(lane.shop) or 0
        self._ticks = _last_tick(lane.shop)
        self._grid = grid = new_grid(lane.shop, lane.shop.criteria[self._row], self._ticks)
        dearest = np.abs(np.diff(grid.prices)).max() * lane.shop.modes["power"].max()
        flats = grid.ways["flat"][np.isfinite(grid.ways["flat"])]
        self._overrun = 2 * dearest * grid.tasks["duration"].max() + np.ptp(flats) + 1e-9
        self._warm = self._overrun / 1000  # the temperature that the last cooling began with
        self._genes = lane.tables.genes()

    def run(self, stretch: Stretch) -> Iterator[None]:
        """Go up and down the horizons, with more trials each time. It needs a valid schedule to start from."""
        lane, tasks = self._lane, self._grid.tasks
        shortest = max(
            -(-tasks["duration"].sum() // lane.rules["machines"]), (tasks["release"] + tasks["duration"]).max()
        )
        steps = np.linspace(
            min(shortest, self._ticks) if lane.objectives > 1 else self._ticks, self._ticks, MOST_HORIZONS
        )
        horizons = np.unique(steps.round().astype(int)).tolist()
        trials, downward = 60 * len(tasks), True
        while not stretch.is_over() and self._load(cheapest=downward):
            began = lane.run.spent()
            for done, horizon in enumerate(horizons[::-1] if downward else horizons):
                left = (1 - stretch.progress()) * stretch.share / (len(horizons) - done)
                yield from self._cool(horizon, Stretch(lane.run, lane.run.spent() + left, trials))
            took = (lane.run.spent() - began) / stretch.share
            trials *= 4 if 12 * took < 1 - stretch.progress() else 100  # the last pass takes all that is left
            trials = min(trials, 40 * len(tasks) ** 2)  # a few tasks gain more from further passes
            downward = not downward

    def _load(self, cheapest: bool) -> bool:
        lane, grid = self._lane, self._grid
        on_cost = np.arange(lane.objectives) == self._row
        if lane.consider(lane.best_for((1e-6 + (on_cost == cheapest)) * lane.scale())) > 0:
            return False
        placed = lane.board.placed[:-1]
        if placed["end"].max() > self._ticks:
            return False
        grid.cells[grid.cells >= 0] = FREE
        grid.tasks["machine"], grid.tasks["start"] = placed["machine"], placed["start"]
        for index, (machine, start, end) in enumerate(placed[["machine", "start", "end"]].tolist()):
            grid.cells[machine, start:end] = index
        return True

    def _cool(self, horizon: int, stretch: Stretch) -> Iterator[None]:
        lane, grid = self._lane, self._grid
        hot = min(HOT / len(grid.tasks) * lane.random.lognormal(0, 0.7), 0.3)
        grid.temperature[0] = self._warm
        while True:
            trials = int(min(CHUNK_TRIALS, stretch.trials // 6 + 1, lane.run.evaluations_left()))
            share = 0.0 if stretch.is_over() else hot / COOLING ** stretch.progress()
            grid.temperature[0] = min(grid.temperature[0], self._overrun) if share else 0
            anneal_cells(grid, horizon, self._overrun, share, trials, lane.dice)
            lane.run.count(trials)
            if share and not stretch.made:
                self._warm = max(grid.temperature[0], 1e-6 * self._overrun)
            stretch.made += trials
            if not share:
                break
            yield
        self._offer()
        yield

    def _offer(self) -> float:
        grid, genes = self._grid, self._genes
        genes.sequence[:] = np.argsort(grid.tasks["start"], kind="stable")
        genes.choices["mode"] = grid.ways["mode"][np.arange(len(grid.tasks)), grid.tasks["machine"]]
        genes.choices["hold"] = grid.tasks["start"]
        return self._lane.consider(genes)
