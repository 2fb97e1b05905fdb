"""What a point gains over today's way."""

from shopfront.solvers.basics.decimals import tidy
from shopfront.solvers.basics.faults import InvalidInputError, fault
from shopfront.solvers.documents.result import Basis, Point, Result
from shopfront.solvers.shop.answers.documents import Gain, MeasureGain
from shopfront.solvers.shop.wording import amount, joined

BASES: dict[Basis, str] = {
    "baselines": "the given baselines",
    "earliest_due_date": "earliest due date first, as early as possible",
}
_OF_INTEREST = ("late_orders", "tardiness", "energy_cost", "production_cost", "delivery_cost", "energy")


def gain(result: Result, point: Point) -> Gain:
    """Raises `InvalidInputError` where the result does not know today's way."""
    if (today := result.today) is None:
        raise InvalidInputError([fault((), "no_comparison", "This result does not have the measures of today's way.")])
    differences = {
        name: MeasureGain(
            measure=name,
            today=value,
            value=point.measures[name],
            gain=tidy(round(value - point.measures[name], 9)),
            unit=result.units.get(name, ""),
        )
        for name, value in today.measures.items()
    }
    main = [differences[name] for name in main_measures(result.objectives, today.measures)]
    sides = [
        f"{verb} {joined(amounts)}"
        for verb, sign in (("saves", 1), ("adds", -1))
        if (amounts := [amount(abs(each.gain), each.measure, each.unit) for each in main if sign * each.gain > 0])
    ]
    summary = f"Against {BASES[today.basis]}, point {point.id} {', but '.join(sides) or 'gains and loses nothing'}."
    return Gain(basis=today.basis, differences=list(differences.values()), summary=summary)


def main_measures(objectives: list[str], measures: dict[str, float]) -> list[str]:
    """Those that a sentence names: delivery, money, energy, and whatever else was asked for."""
    return [name for name in dict.fromkeys((*_OF_INTEREST, *objectives)) if name in measures]
