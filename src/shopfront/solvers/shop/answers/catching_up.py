"""Today's way for a result that lacks it: one that an earlier release stored, or whose solve left no time."""

from shopfront.solvers.documents.request import Request
from shopfront.solvers.documents.result import Result
from shopfront.solvers.validation import goal_of


def with_todays_way(result: Result, request: Request) -> Result:
    if result.today or request.instance.kind != "shop":
        return result
    from shopfront.solvers.shop.problem import ShopProblem

    return result.model_copy(update={"today": ShopProblem(request.instance, goal_of(request)).adviser([]).today})
