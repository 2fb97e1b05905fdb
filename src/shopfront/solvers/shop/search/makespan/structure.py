"""Recognising the shops that have a faster search of their own."""

import numpy as np

from shopfront.solvers.shop.search import records as r
from shopfront.solvers.shop.search.records import Array, Shop

MOST_TICKS = 1 << 40


def is_job_shop(shop: Shop) -> bool:
    """Whether orders are chains, and nothing but machines and releases holds work up. Machines may be a choice."""
    rules, operations = shop.rules[0], shop.operations
    return not (
        any(rules[rule] for rule in ("fifo", "has_skips", "has_breaks"))
        or shop.slots["has_setups"].any()
        or (shop.modes["worker"] != r.NONE).any()
        or (operations["pinned_start"] != r.NONE).any()
        or (operations["modes"] == operations["modes_end"]).any()
        or (operations["also_after"] < operations["also_after_end"]).any()
        or (operations["successors_end"] - operations["successors"] > 1).any()
    )


def is_flow_shop(shop: Shop) -> bool:
    """Whether, in a job shop, all orders are there at once and pass the same pools in the same order."""
    operations, orders = shop.operations, len(shop.orders)
    stages, index = len(operations) // orders, np.arange(len(operations))
    if orders < 2 or not np.array_equal(shop.orders["operations_end"], stages * np.arange(1, orders + 1)):
        return False
    route = shop.modes["machine"][operations["modes"][:stages]]
    return bool(
        len(set(route)) == stages
        and (
            shop.modes["machine"] == np.repeat(route[index % stages], operations["modes_end"] - operations["modes"])
        ).all()
        and (operations["previous"] == np.where(index % stages, index - 1, len(index))).all()
        and not operations["release"].any()
        and shop.modes["duration"].sum() < MOST_TICKS
    )


def stage_modes(shop: Shop) -> Array:
    """For a flow shop, the fastest mode of each order at each stage."""
    owners = np.repeat(np.arange(len(shop.operations)), shop.operations["modes_end"] - shop.operations["modes"])
    by_speed = np.lexsort((shop.modes["energy"], shop.modes["duration"], owners))
    return by_speed[shop.operations["modes"]].reshape(len(shop.orders), -1)
