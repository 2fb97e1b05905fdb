"""The template's last sheet, which explains every column in the words of its field's own description."""

from collections.abc import Iterator, Sequence
from typing import Any, get_args

from pydantic import BaseModel

from shopfront.app.formats.sheets.grid import Cell, Sheet
from shopfront.app.formats.tables import plan_layout, shop_layout
from shopfront.app.formats.tables.layout import GUIDE_TITLE, LIMITS, OBJECTIVES, Layout
from shopfront.app.formats.tables.request_out import own_columns
from shopfront.solvers.plan.instance import PlanInstance, Product
from shopfront.solvers.shop import instance as shop

_MODELS: dict[str, dict[Layout, tuple[type[BaseModel], ...]]] = {
    "shop": {
        shop_layout.SHOP_SETTINGS: (shop.ShopInstance,),
        shop_layout.ORDERS: (shop.Order,),
        shop_layout.OPERATIONS: (shop.Option, shop.Operation),
        shop_layout.MACHINES: (shop.Machine,),
        shop_layout.SETUPS: (),
        shop_layout.WORKERS: (shop.Worker,),
        shop_layout.CUSTOMERS: (shop.Customer,),
        shop_layout.BREAKS: (),
        shop_layout.SHIFTS: (shop.Shift,),
        shop_layout.HOLIDAYS: (),
        shop_layout.TARIFF: (shop.TariffPeriod,),
    },
    "plan": {
        plan_layout.PLAN_SETTINGS: (PlanInstance,),
        plan_layout.PERIODS: (PlanInstance,),
        plan_layout.PRODUCTS: (Product,),
        plan_layout.DEMAND: (Product,),
    },
}
_ADVICE = {
    "shop": "Only the sheet Operations is needed. Leave empty, or delete, any sheet or column that you do not use.",
    "plan": "A figure that is the same in all periods goes in Settings or Products; any other in Periods or Demand.",
}


def guide(kind: str) -> Sheet:
    rows: list[list[Cell]] = [[None, None, None, _ADVICE[kind]]]
    for layout, models in {**_MODELS[kind], OBJECTIVES: (), LIMITS: ()}.items():
        for column in own_columns(layout):
            meaning = column.about or next(filter(None, (_description(model, column.path) for model in models)))
            rows.append([layout.title, column.name, "yes" if column.required else None, meaning])
    return Sheet(GUIDE_TITLE, ["sheet", "column or setting", "required", "meaning"], rows)


def _description(model: type[BaseModel], path: Sequence[str]) -> str | None:
    field = next((field for name, field in model.model_fields.items() if (field.alias or name) == path[0]), None)
    if field is None:
        return None
    if len(path) > 1:
        return _description(next(_models_in(field.annotation)), path[1:])
    return " ".join((field.description or "").replace("`", "").split())


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    return (one for one in (annotation, *get_args(annotation)) if isinstance(one, type) and issubclass(one, BaseModel))
