"""The independent check: a reading of the rules that shares none of them with the solvers."""

from itertools import islice

from shopfront.solvers.basics.memory import collector_paused
from shopfront.solvers.documents.result import Evaluation, Violation
from shopfront.solvers.shop.clock import Clock
from shopfront.solvers.shop.evaluate import rules, sequence, shared
from shopfront.solvers.shop.evaluate.facts import Facts
from shopfront.solvers.shop.evaluate.measuring import measure
from shopfront.solvers.shop.evaluate.reading import Reading
from shopfront.solvers.shop.instance import ShopInstance
from shopfront.solvers.shop.schedule import Schedule
from shopfront.solvers.shop.times.decimal_step import on_step_of

__all__ = ["Checker"]

MOST_VIOLATIONS = 1000


class Checker:
    """Checks and measures schedules of one valid instance. Threads may share it."""

    @collector_paused()
    def __init__(self, instance: ShopInstance, clock: Clock | None = None) -> None:
        """Handing it the instance's clock saves making another."""
        self.facts = Facts(instance, clock)
        self.facts.columns  # noqa: B018 - made now, so that the first check tells how long the next will take

    @collector_paused()
    def evaluate(self, schedule: Schedule) -> Evaluation:
        reading = Reading(self.facts, schedule)
        is_off_grid = any(code == "off_grid" for code, _ in reading.breaches)
        if is_off_grid and (finer := on_step_of(schedule, self.facts.instance)) is not self.facts.instance:
            verdict = Checker(finer).evaluate(schedule)
            if verdict.valid:
                return verdict
        breaches = [*reading.breaches]
        for rule in (*rules.ALL, *sequence.ALL, *shared.ALL):
            breaches += islice(rule(self.facts, reading), MOST_VIOLATIONS)
        return Evaluation(
            valid=not breaches,
            violations=[Violation(code=code, detail=detail) for code, detail in breaches[:MOST_VIOLATIONS]],
            measures=measure(self.facts, reading) if reading.is_whole else {},
        )
