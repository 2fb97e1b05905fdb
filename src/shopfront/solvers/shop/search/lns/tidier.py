"""Driving the passes that tidy a schedule."""

import numpy as np

from shopfront.solvers.front.archive import Candidate
from shopfront.solvers.shop.decoder import records as r
from shopfront.solvers.shop.decoder.decoders import Inserter
from shopfront.solvers.shop.decoder.tables import Tables
from shopfront.solvers.shop.features import PLANT, supports
from shopfront.solvers.shop.search.construct.repair import keeps_turns
from shopfront.solvers.shop.search.lns import state as s
from shopfront.solvers.shop.search.lns.improve import improve
from shopfront.solvers.shop.search.lns.neighbourhood_search import sort_by_start
from shopfront.solvers.shop.search.scalariser import Scalariser

TIDYING = supports(PLANT)
MOST_OPERATIONS = 20_000  # beyond, the time is better spent on checking more points

# Each is worth this many ticks by which an operation ends sooner.
SETUP_TICK = 20  # saving a setup is worth a wait of many times its length
SHIFT_TICK = 3  # a tick nearer to the baseline's start
OWN_MACHINE = 300  # being on the baseline's machine, per tick of a typical duration: it comes before any time
OBJECTIVE = 100  # a share of an objective's value, per tick of that share of all work
SCALE = 1e-9  # keeps these prices far below that of breaking a rule


def tidied(tables: Tables, candidate: Candidate) -> Candidate:
    """Makes a finished schedule one that a foreman accepts. No objective gets worse, and some may get better."""
    shop, given = tables.shop, np.array(candidate.values)
    if keeps_turns(shop) or len(shop.operations) > MOST_OPERATIONS or not TIDYING.covers(tables.model):
        return candidate
    # New memory each time: what was tidied before depends on the clock, and must not matter.
    inserter, state = Inserter(tables), s.new_state(shop)
    state.moves["odds"] = 1
    rules, values, slack = shop.rules[0], inserter.timetable.values[: len(given)], 1e-11 * np.abs(given) + 1e-10
    if inserter.load(candidate.solution) > 0 or (values > given + slack).any():
        return candidate  # its batches are not those that the decoder makes
    # The unit is a tick by which an operation ends sooner.
    weights = np.zeros(len(r.MEASURES))
    weights[r.SETUP_TIME], weights[r.START_SHIFT] = SETUP_TICK, SHIFT_TICK
    weights[r.MACHINE_CHANGES] = OWN_MACHINE * rules["typical_duration"]
    scalariser = Scalariser(weights, np.full(len(given), np.inf), np.zeros(len(given) + 1))
    ticks_in_all = len(shop.operations) * rules["typical_duration"]
    inserter.editor.weights[:] = (
        weights + OBJECTIVE * ticks_in_all / np.maximum(np.abs(given), 1) @ shop.criteria[: len(given)]
    )
    inserter.editor.weights[:] *= SCALE
    scalariser.weights[:] *= SCALE
    state.tuning["delay"] = SCALE
    for task in (s.REGROUP, s.ADVANCE, s.REGROUP if rules["tracks_change"] else s.POSTPONE):
        inserter.set_policy(margin=1, undoable=True)
        sort_by_start(inserter, state)
        state.tuning["task"] = task
        improve(shop, inserter.editor, state, scalariser, len(shop.operations), r.NEVER)
    return Candidate(tuple(values.tolist()), inserter.assignment())
