"""A shop behind the problem interface. CP-SAT and the kernels are imported only by the methods that use them."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from typing import TYPE_CHECKING

from shopfront.solvers.basics.columns import columns_remembered
from shopfront.solvers.documents.goal import Goal
from shopfront.solvers.documents.request import Request
from shopfront.solvers.documents.result import Evaluation
from shopfront.solvers.front.archive import Candidate
from shopfront.solvers.interfaces.encoding import Encoding
from shopfront.solvers.interfaces.exact import ExactModel
from shopfront.solvers.interfaces.problem import Improver, Run
from shopfront.solvers.shop.answers.advice import Adviser
from shopfront.solvers.shop.assignment import to_assignment, to_schedule
from shopfront.solvers.shop.bounds import lower_bounds
from shopfront.solvers.shop.compile import compile_shop
from shopfront.solvers.shop.evaluate import Checker
from shopfront.solvers.shop.instance import ShopInstance
from shopfront.solvers.shop.model import Assignment
from shopfront.solvers.shop.schedule import Schedule

if TYPE_CHECKING:
    from shopfront.solvers.shop.decoder.tables import Tables


class ShopProblem:
    document_field = "schedule"

    @columns_remembered()
    def __init__(self, instance: ShopInstance, goal: Goal) -> None:
        self.instance = instance
        self.goal = goal
        self.model = compile_shop(instance)
        self._checker = Checker(instance, self.model.clock)
        self._units = self._checker.facts.measures
        self._tables: Tables | None = None
        self._building = threading.Lock()

    @property
    def tables(self) -> Tables:
        from shopfront.solvers.shop.decoder.tables import Tables

        with self._building:
            self._tables = self._tables or Tables(self.model, self.goal)
            return self._tables

    def document(self, solution: Assignment) -> Schedule:
        return to_schedule(self.model, solution)

    def solution(self, document: Schedule) -> Assignment:
        return to_assignment(self.model, document)

    def evaluate(self, document: Schedule) -> Evaluation:
        return self._checker.evaluate(document)

    def units(self) -> dict[str, str]:
        return self._units

    def adviser(self, given: Sequence[Schedule]) -> Adviser:
        """What adds today's way and the steps from the least late point to each result."""
        return Adviser(self, self._checker.facts, given)

    def lower_bounds(self) -> dict[str, float]:
        return lower_bounds(self.model, goal=self.goal)

    def exact_model(self, run: Run) -> ExactModel | None:
        from shopfront.solvers.shop.cpsat import exact_model

        return exact_model(self.instance, self.model, run)

    def proof_share(self) -> float:
        from shopfront.solvers.shop.cpsat import proof_share

        return proof_share(self.model, self.goal)

    def needs_first_solution(self) -> bool:
        """Whether `epsilon` and `weighted_sum` start from constructed schedules. A small model needs none."""
        from shopfront.solvers.shop.cpsat import starts_cold

        return not starts_cold(self.model, self.goal)

    def improvers(self, run: Run, lane: int) -> Sequence[Improver]:
        from shopfront.solvers.shop.cpsat import improvers
        from shopfront.solvers.shop.search.portfolio import Portfolio

        return [Portfolio(self.tables, run, lane), *improvers(self.model, run, lane)]

    def encoding(self) -> Encoding:
        from shopfront.solvers.shop.genetic.encoding import ShopEncoding

        return ShopEncoding(self.tables)

    def repaired(self, schedule: Schedule) -> Schedule | None:
        """A valid schedule that keeps each row that can stay, with missing work in the gaps. It may pass a limit."""
        from shopfront.solvers.shop.search.construct.repair import repaired

        assignment = repaired(self.tables, self.solution(schedule))
        return None if assignment is None else self.document(assignment)

    def earliest_due_date_first(self) -> Schedule | None:
        """Order by order, each operation as early as possible. None where that breaks a rule."""
        from shopfront.solvers.shop.search.construct.repair import earliest_due_date_first

        assignment = earliest_due_date_first(self.tables)
        return None if assignment is None else self.document(assignment)

    def tidied(self, candidate: Candidate) -> Candidate:
        """With no needless wait, setup or change from the baselines."""
        from shopfront.solvers.shop.search.lns.tidier import tidied

        return tidied(self.tables, candidate)

    def prepare(self, algorithm: str, only_for: ShopProblem | None = None) -> None:
        from shopfront.solvers.shop.search.compilation import compile_construction, compile_searches

        compile_construction(*self._rehearsal())
        if algorithm in ("auto", "epsilon", "weighted_sum"):
            self.proof_share()
            if algorithm == "auto" or only_for is None or only_for.needs_first_solution():
                compile_searches(*self._rehearsal(), only_for._rehearsal() if only_for else None)
        else:
            from shopfront.solvers.shop.genetic.encoding import ShopEncoding

            ShopEncoding(self.tables).compile()

    def _rehearsal(self) -> tuple[Tables, Run]:
        return self.tables, Run(Request(instance=self.instance), self, 1)
