"""Driving the large neighbourhood search."""

import os

import numpy as np

from shopfront.solvers.front.archive import Candidate
from shopfront.solvers.shop.decoder import records as r
from shopfront.solvers.shop.decoder.decoders import Inserter
from shopfront.solvers.shop.decoder.records import Array, Shop
from shopfront.solvers.shop.decoder.timing import power_price
from shopfront.solvers.shop.model import Assignment
from shopfront.solvers.shop.search.lns import state as s
from shopfront.solvers.shop.search.lns.improve import improve
from shopfront.solvers.shop.search.move_selection import MoveSelection
from shopfront.solvers.shop.search.scalariser import LATE_BY, Scalariser, adapted_penalty, new_scalariser
from shopfront.solvers.shop.search.thread import SearchThread, Vector

CHUNK_WORK = 300_000  # gaps looked at between two looks at the clock: about ten milliseconds
NEAR_A_LIMIT = 0.99  # from this share of a limit on, gaps are priced with it in mind
LEAST_PENALTY = 0.1  # eviction gets past broken rules without keeping them, so they need never be cheap
AUDITED_TRIALS = 100  # in a chunk
MOST_FOR_SUFFIXES = 600  # operations; beyond, placing all later work again costs more than it can gain
TIMED = [r.ENERGY, r.IDLE_TIME, r.ENERGY_COST, r.CARBON, r.START_SHIFT, r.EARLINESS, r.PEAK_POWER]  # waiting may pay
# Guides, in ticks of one order's lateness. Lateness is flat under most moves, and these reward the ones that make room.
SETUP_TICK, COMPLETION_TICK = 1.0, 0.03
LATE_ORDER = 2  # typical durations
# With baselines, the share of an objective's range that it must gain if every operation is to change its machine, and
# if every one is to move by a typical duration.
CHANGE_OF_MACHINE, CHANGE_OF_START = 4.0, 0.05
# Other gains than lateness may move this share of the operations to another machine. A surcharge steers toward it.
MOST_CHANGES, FIRST_SURCHARGE, SURCHARGE_RISE, SURCHARGE_FALL = 0.03, 100.0, 4, 0.85


class NeighbourhoodSearch:
    """Runs chunks of ruin and recreate on one timetable, and passes on what they find."""

    def __init__(self, thread: SearchThread, inserter: Inserter) -> None:
        self._thread = thread
        self._inserter, self.timetable = inserter, inserter.timetable
        self._state = s.new_state(thread.shop)
        self._waits: bool | None = None
        self._audit = Inserter(thread.tables) if os.environ.get("SHOPFRONT_AUDIT_SEARCH") else None
        self._penalty, self._surcharge = 1.0, FIRST_SURCHARGE
        self.calm = 0.0  # from 0 to 1: how much the distance from the baselines counts
        self.temperature = 1e-4
        self.violation = np.inf

    def start_from(self, assignment: Assignment | None) -> None:
        """With none, from the timetable as it stands."""
        if assignment is not None:
            self._inserter.load(assignment)
        sort_by_start(self._inserter, self._state)
        self._inserter.set_policy(undoable=True)

    def start_anew(self, sequence: Array) -> None:
        """From the operations in this turn, each where it ends first."""
        self._inserter.editor.weights[:] = 0
        self._inserter.begin()
        self._inserter.complete(sequence)
        self.start_from(None)

    def chunk(
        self, weights: Vector, uphill_share: float, trials: float, guidance: float = 0, idle_discount: float = 0
    ) -> int:
        """Search for a few milliseconds. `guidance`, from 0 to 1, is how much the guides count. Returns the trials."""
        thread, state, cooling = self._thread, self._state, self._state.cooling
        scalariser = self._scalariser(weights, guidance, idle_discount)
        self._select_moves(bool(self._inserter.editor.weights[TIMED].any()))
        known = thread.known_values()
        state.objective_weights[:] = weights
        state.tuning["record"] = (known @ state.objective_weights).min(initial=np.inf)
        state.tuning["at_record"] = state.tuning["kept"] = False
        cooling["temperature"], cooling["uphill_share"] = min(max(self.temperature, 1e-10), 10), uphill_share
        trials = int(min(trials + 1, thread.run.evaluations_left()))
        work = CHUNK_WORK + 10 * len(state.by_start)
        if self._audit:
            made = sum(self._audited_move(self._audit, scalariser) for _ in range(min(trials, AUDITED_TRIALS)))
        else:
            made = improve(thread.shop, self._inserter.editor, state, scalariser, trials, work)
        thread.run.count(made)
        self.temperature, self.violation = float(cooling["temperature"][0]), float(cooling["violation"][0])
        self._penalty = adapted_penalty(self._penalty, self.violation, LEAST_PENALTY)
        self._selection.review()
        if not guidance:
            restless = self._inserter.timetable.measures[r.MACHINE_CHANGES] > MOST_CHANGES * len(state.by_start)
            self._surcharge = min(
                max(self._surcharge * (SURCHARGE_RISE if restless else SURCHARGE_FALL), 1), FIRST_SURCHARGE
            )
        if state.tuning["kept"][0]:
            values = tuple(state.best.values[: thread.objectives].tolist())
            thread.run.archive.add(Candidate(values, self._inserter.assignment_of(state.best, state.best_stamps)))
        if self.violation == 0:
            thread.offer(self._inserter)
        return made

    def _select_moves(self, waits: bool) -> None:
        if waits != self._waits:
            self._waits, self._selection = (
                waits,
                MoveSelection(self._state.moves, _useful_moves(self._thread.shop, waits)),
            )

    def _scalariser(self, weights: Vector, guidance: float, idle_discount: float) -> Scalariser:
        """Also sets the prices by which gaps are chosen. In those, a limit that binds is a weight."""
        shop, editor, tuning = self._thread.shop, self._inserter.editor, self._state.tuning
        objectives, count, typical = self._thread.objectives, len(shop.operations), shop.rules["typical_duration"][0]
        scalariser = new_scalariser(shop, weights, self._penalty)
        scalariser.weights[r.MACHINE_CHANGES] += (
            self.calm * CHANGE_OF_MACHINE / count * (1 if guidance else self._surcharge)
        )
        scalariser.weights[r.START_SHIFT] += self.calm * CHANGE_OF_START / count / typical
        scalariser.weights[r.IDLE_ENERGY] = -idle_discount * power_price(shop, scalariser.weights)
        binding = editor.timetable.values[objectives:] >= NEAR_A_LIMIT * shop.limits
        pressure = (binding * self._penalty / np.maximum(np.abs(shop.limits), 1)) @ shop.criteria[objectives:]
        pressure[r.MAKESPAN] = 0  # it is in the deadlines
        prices = scalariser.weights + pressure
        lateness = prices[r.TARDINESS] + prices[r.LATE_ORDERS] / (LATE_BY * typical)
        lateness += self._penalty / typical * (editor.counts["overrun"][0] > 0)
        guides = np.zeros(len(prices))
        guides[r.SETUP_TIME], guides[r.MEAN_END] = SETUP_TICK, COMPLETION_TICK * len(shop.orders)
        guides[r.LATE_ORDERS] = LATE_ORDER * typical * (prices[r.TARDINESS] > 0)
        scalariser.weights[:] += guidance * lateness * guides
        editor.weights[:] = prices + guidance * lateness * guides
        delay = lateness + prices[r.DELIVERY_TIME] + prices[r.EARLINESS]
        delay += (prices[r.MAKESPAN] + prices[r.MEAN_FLOW_TIME]) / len(shop.orders)
        tuning["power"] = power_price(shop, prices) * shop.modes["power"].mean() if len(shop.modes) else 0
        tuning["delay"] = delay or 1e-3 / count / typical
        return scalariser

    def _audited_move(self, audit: Inserter, scalariser: Scalariser) -> int:
        """One move, whose running measures are then held against those of a timetable that is filled anew."""
        inserter, state = self._inserter, self._state
        improve(self._thread.shop, inserter.editor, state, scalariser, 1, CHUNK_WORK)
        if state.cooling["violation"][0] == 0:
            audit.settings[:] = inserter.settings
            audit.load(inserter.assignment())
            differ = ~np.isclose(audit.timetable.measures, inserter.timetable.measures, 1e-9, 1e-6)
            if differ.any():
                names = ", ".join(np.array(r.MEASURES)[differ])
                raise AssertionError(f"The incremental evaluation of a move differs from a full one in {names}.")
        return 1


def sort_by_start(inserter: Inserter, state: s.LnsState) -> None:
    """The kernel keeps the list sorted, but would be slow to sort it from nothing."""
    state.by_start[:] = np.argsort(inserter.timetable.placed["start"][: len(state.by_start)], kind="stable")


def _useful_moves(shop: Shop, waits: bool) -> Vector:
    rules, couplings = shop.rules[0], shop.couplings
    in_turns, small = rules["fifo"] or rules["permutation"], len(shop.operations) <= MOST_FOR_SUFFIXES
    useful = np.zeros((2, s.RUINS))
    useful[:, [s.ADJACENT, s.ORDERS, s.CRITICAL, s.ONE_ORDER]] = 1
    useful[1] *= waits and (rules["rewards_waiting"] or rules["tracks_change"])
    useful[0, s.WINDOW] = not in_turns
    useful[0, s.SUFFIX] = small or in_turns
    alone = (couplings["group_end"] == couplings["group"] + 1).all()
    useful[0, s.JUSTIFIED] = small and alone and shop.criteria[: rules["objectives"], r.MAKESPAN].any()
    return useful.ravel()
