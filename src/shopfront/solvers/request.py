"""What a user asks to have solved."""

from typing import Annotated, Literal

from pydantic import Field

from shopfront.solvers.methods.parameters import ParameterValues
from shopfront.solvers.plan.instance import PlanInstance
from shopfront.solvers.schema import Document, Id, Number, Positive
from shopfront.solvers.shop.instance import ShopInstance

Instance = Annotated[ShopInstance | PlanInstance, Field(discriminator="kind")]
Algorithm = Literal["auto", "epsilon", "weighted_sum", "nsga2", "spea2", "nrga", "motlbo", "annealing", "spt_fam"]


class NamedSum(Document):
    """An objective that is a weighted sum of measures."""

    name: Id
    """Its name in results and in `limits`."""
    sum: dict[str, Positive] = Field(min_length=1)
    """The weight of each measure."""


class Request(Document):
    """An instance, what to minimise, and how hard to try."""

    instance: Instance
    """The shop or the plan."""
    objectives: list[str | NamedSum] | None = Field(None, min_length=1, max_length=4)
    """One to four measures or named sums. By default, two that suit the data given."""
    limits: dict[str, Number] = {}
    """Upper limits on measures or named objectives."""
    algorithm: Algorithm = "auto"
    """The method. `auto` is the strongest; the others reproduce published studies."""
    parameters: ParameterValues | None = None
    """The algorithm's own settings."""
    time_limit: Positive = 30
    """Seconds of wall time. A proved front returns sooner."""
    max_evaluations: int | None = Field(None, ge=1)
    """Stop after this many solutions. With it, a search gives the same result for the same `seed`."""
    seed: int = Field(0, ge=0, lt=2**63)
    """Seeds the random numbers."""
    threads: int | None = Field(None, ge=1)
    """The most threads to use. By default the worker's share of the cores."""
    max_points: int = Field(200, ge=1)
    """A larger front is thinned evenly and keeps its extremes."""
    name: str | None = None
    """A label for the job."""
    callback_url: str | None = None
    """A webhook to call when the job ends."""
