"""Plans as a mixed-integer program: exact solves, the relaxation, and why there is no plan."""
