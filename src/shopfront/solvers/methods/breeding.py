"""Making a generation's children."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from shopfront.solvers.encoding import Breeding, Encoding, Genomes
from shopfront.solvers.jit import kernel
from shopfront.solvers.methods.parameters import Nsga2Parameters


def breeding_of(encoding: Encoding, parameters: Nsga2Parameters) -> Breeding:
    given = parameters.model_dump(include={"population", "crossover", "mutation"}, exclude_none=True)
    return replace(encoding.defaults, **given)


def tournament(rng: np.random.Generator, size: int, count: int) -> NDArray[np.int64]:
    """Binary tournaments in a population that is sorted best first: of two rows drawn, the earlier wins."""
    winners: NDArray[np.int64] = (np.minimum(rng.random(count), rng.random(count)) * size).astype(np.int64)
    return winners


def breed(rng: np.random.Generator, encoding: Encoding, breeding: Breeding, parents: Genomes) -> Genomes:
    children = parents.copy()
    encoding.cross(rng, children, breeding.crossover)
    encoding.mutate(rng, children, breeding.mutation)
    return changed(children, parents)


def changed(children: Genomes, parents: Genomes) -> Genomes:
    """Those that differ from their parent, moved up in place. Where none does, all: a budget has to run out."""
    child_bytes, parent_bytes = (each.reshape(len(each), -1).view(np.uint8) for each in (children, parents))
    return children[: _close_up(child_bytes, parent_bytes) or len(children)]


@kernel
def _close_up(children: NDArray[np.uint8], parents: NDArray[np.uint8]) -> int:
    """Overwrite each row that equals its parent with one from the end that does not. Returns how many differ."""
    count = len(children)
    for row in range(count - 1, -1, -1):
        child, parent, last, difference = children[row], parents[row], children[count - 1], np.uint8(0)
        for at in range(len(child)):
            difference = np.uint8(difference | (child[at] ^ parent[at]))
        if difference == 0:
            count -= 1
            for at in range(len(child) if row < count else 0):
                child[at] = last[at]
    return count
