"""The state of one chain of rolling-horizon annealing."""

import numpy as np

from shopfront.solvers.kernels.bundle import bundle
from shopfront.solvers.kernels.sampling import RandomStream
from shopfront.solvers.shop.decoder import records as r
from shopfront.solvers.shop.decoder.chromosome import Chromosome, new_chromosome
from shopfront.solvers.shop.decoder.records import NONE, Array, Shop, record
from shopfront.solvers.shop.decoder.timetable import Timetable, new_timetable
from shopfront.solvers.shop.search.annealing.moves.edits import Proposal
from shopfront.solvers.shop.search.annealing.state import MOVES
from shopfront.solvers.shop.search.move_selection import MOVE

ACCEPTED, TRIED = 0, 1
LEAST_STRIDE = 16  # operations between checkpoints; one costs about an operation for every two resources

RESOURCE_STATE = record(ticks="free last_mode")
# `cost` and `batching` are running totals. `price` is the mean shadow price of a resource from there on.
CHECKPOINT = record(floats="cost batching price")
# What a tick by which an operation ends later costs: through its order's later work (`shadow`), and if it is the
# order's last, by itself, past `due`, past `deadline`, and in waiting for a batch.
END_PRICE = record(floats="shadow rate tardy due overrun deadline batching")
MODE_PRICE = record(floats="cost setup")
CONTROL = record(
    ints="mismatches",
    ticks="trial work "  # the number of the present trial, and what it has taken
    "position laid_out",  # where the pass has come to; the last checkpoint that is up to date
    floats="heat horizon base_price "  # the last counts in the temperature everywhere
    "violation delay_weight "  # at the last full decoding; what a tick's delay to all work could cost then
    "predicted noise",  # the score by the estimates; the sum of the temperatures at which this pass has accepted moves
    flags="plain audits",
)


@bundle
class Chain:
    """A chromosome, what its last full decoding has shown of prices, and the working memory of a trial."""

    chromosome: Chromosome
    proposal: Proposal  # a view of the chromosome
    accepted: Chromosome
    position: Array  # of each operation in the chromosome; then NONE, for the predecessor of an order's first
    timetable: Timetable  # of the last full decoding
    stride: int
    ends: Array  # [ACCEPTED or TRIED, operation]
    checkpoints: Array  # the last is for a trial
    resources: Array  # a row for each checkpoint, end to end. The members of a pool are sorted by `free`
    weights: Array  # on the measures
    resource_prices: Array  # [checkpoint, resource]: what it costs if it falls free a tick later
    end_prices: Array  # per operation, and 0 for the predecessor of an order's first
    mode_prices: Array
    flows: Array  # scratch for pricing: per resource, then per operation
    free_before: Array  # scratch too: [operation, its machine or its worker]
    seen_in: Array  # per customer: the last trial that priced its batches
    moves: Array
    control: Array  # one CONTROL record
    stream: RandomStream


def new_chain(shop: Shop, stream: RandomStream) -> Chain:
    count, width = len(shop.operations), len(shop.resources)
    stride = max(LEAST_STRIDE, width // 2)
    checkpoints = -(-count // stride) + 1
    chromosome, timetable, position = new_chromosome(shop), new_timetable(shop), np.full(count + 1, NONE, np.int32)
    touched, crews = np.zeros(2, np.int64), np.zeros(width, np.int32)
    resources = np.zeros((checkpoints + 1) * width, RESOURCE_STATE)
    resources["last_mode"] = NONE
    ends = np.zeros((2, count + 1), np.int64)
    ends[:, count] = NONE
    return Chain(
        chromosome,
        Proposal(chromosome.sequence, chromosome.choices, position[:-1], touched, timetable.placed, crews, stream),
        new_chromosome(shop),
        position,
        timetable,
        stride,
        ends,
        np.zeros(checkpoints + 1, CHECKPOINT),
        resources,
        np.zeros(len(r.MEASURES)),
        np.zeros((checkpoints, width)),
        np.zeros(count + 1, END_PRICE),
        np.zeros(len(shop.modes), MODE_PRICE),
        np.zeros(width + count + 1),
        np.zeros((count, 2), np.int64),
        np.zeros(len(shop.customers), np.int64),
        np.zeros(MOVES, MOVE),
        np.zeros(1, CONTROL),
        stream,
    )
