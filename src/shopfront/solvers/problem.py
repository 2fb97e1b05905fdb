"""All that the methods know of a shop or a plan."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from shopfront.solvers.encoding import Encoding
    from shopfront.solvers.exact import ExactModel
    from shopfront.solvers.goal import Goal
    from shopfront.solvers.result import Evaluation
    from shopfront.solvers.run import Run


class Improver(Protocol):
    """A heuristic that `auto` gives time to. One thread calls it at a time."""

    def step(self) -> None:
        """Work for a short while, add what is found to the run's archive, and count the evaluations."""


class Problem(Protocol):
    """An instance with a goal. A *solution* is in the solvers' own terms, a *document* in the user's."""

    goal: Goal
    document_field: str  # the field of a point that holds the document

    def document(self, solution: Any) -> Any:
        """The schedule or plan that a solution stands for."""

    def solution(self, document: Any) -> Any:
        """The solution that a valid schedule or plan stands for."""

    def evaluate(self, document: Any) -> Evaluation:
        """The independent check."""

    def units(self) -> dict[str, str]:
        """The unit of each measure that the instance has data for."""

    def lower_bounds(self) -> dict[str, float]:
        """Bounds on measures that take no search to prove."""

    def exact_model(self, run: Run) -> ExactModel | None:
        """None where the instance is too large to model in the time that is left."""

    def proof_share(self) -> float:
        """From 0 to 1: how much of one thread the exact model deserves before anything is known of its pace."""

    def improvers(self, run: Run, lane: int) -> Sequence[Improver]:
        """Fresh heuristics for one of `auto`'s threads. The first gives the first front."""

    def encoding(self) -> Encoding:
        """A fresh chromosome with its operators, for `nsga2` and `spea2`."""

    def prepare(self, algorithm: str) -> None:
        """Import and compile what the algorithm needs for any instance of this kind. Called on a tiny one."""
