"""How the population methods see a problem: a solution is a genome, and a population is an array with one per row."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

Genomes = NDArray[Any]  # C-contiguous; the type and the shape of a row are the encoding's own
Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Breeding:
    """The settings that go with an encoding's operators."""

    population: int
    crossover: float  # the chance that a pair is crossed
    mutation: float  # the chance that a child is mutated


class Decoder(Protocol):
    """Turns genomes into solutions. One thread uses it at a time."""

    def random(self, rng: np.random.Generator, count: int) -> Genomes:
        """A first population."""

    def evaluate(self, genomes: Genomes) -> tuple[Floats, Floats]:
        """Per row, the objective values and the violation. It may repair genomes in place.

        The violation is 0 where every rule and every limit of the goal is kept, and grows with the distance from that.
        The caller counts the evaluations, and passes few enough rows to notice a stop in time.
        """

    def solution(self, genome: Genomes) -> Any:
        """The solution of one evaluated row, with the values that `evaluate` gave. It shares no memory with the row."""


class Encoding(Decoder, Protocol):
    """A decoder with its own genetic operators."""

    @property
    def defaults(self) -> Breeding: ...

    def cross(self, rng: np.random.Generator, genomes: Genomes, chance: float) -> None:
        """Replace rows 0 and 1, 2 and 3 and so on by their two children, each pair with this chance."""

    def mutate(self, rng: np.random.Generator, genomes: Genomes, chance: float) -> None:
        """Mutate each row in place, with this chance."""
