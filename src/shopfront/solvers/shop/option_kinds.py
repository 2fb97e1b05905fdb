"""Which of an instance's options are written alike. A large shop has few kinds, so each kind is worked out once."""

from itertools import accumulate, chain

import numpy as np

from shopfront.solvers.basics.columns import remembered
from shopfront.solvers.basics.numbering import alike
from shopfront.solvers.shop.derived.products import distinct_operations
from shopfront.solvers.shop.instance import Option, ShopInstance


class OptionKinds:
    """The options lie end to end, those of a product once."""

    def __init__(self, instance: ShopInstance) -> None:
        operations = list(distinct_operations(instance))
        lists = [operation.options for operation in operations]
        counts = list(map(len, lists))
        edges = [0, *accumulate(counts)]
        options = list(chain.from_iterable(lists))
        self.first_option = dict(zip(map(id, operations), edges, strict=False))  # by the operation's `id()`
        self.indices = np.arange(len(options)) - np.repeat(edges[:-1], counts)  # each in its operation's list
        firsts, self.kinds = alike(Option, options)
        self.samples = [options[index] for index in firsts.tolist()]  # one of each kind


def option_kinds(instance: ShopInstance) -> OptionKinds:
    return remembered(instance, OptionKinds)
