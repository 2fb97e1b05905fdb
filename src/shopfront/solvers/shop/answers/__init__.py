"""Answers to a planner's questions, as data and as sentences. Only `promise` and `with_todays_way` need kernels."""

from shopfront.solvers.shop.answers.bottlenecks import load
from shopfront.solvers.shop.answers.catching_up import with_todays_way
from shopfront.solvers.shop.answers.documents import Gain, Lateness, Load, LoadBy
from shopfront.solvers.shop.answers.gains import gain
from shopfront.solvers.shop.answers.late_orders import lateness
from shopfront.solvers.shop.answers.previews import Preview, preview
from shopfront.solvers.shop.answers.promises import Promise, PromiseRequest, parse_promise, promise

__all__ = [
    "Gain",
    "Lateness",
    "Load",
    "LoadBy",
    "Preview",
    "Promise",
    "PromiseRequest",
    "gain",
    "lateness",
    "load",
    "parse_promise",
    "preview",
    "promise",
    "with_todays_way",
]
