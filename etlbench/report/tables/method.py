"""The table of `etlbench methods`."""

from itertools import groupby
from typing import Any

from etlbench.errors import InputError
from etlbench.fitting.setting import Setting, as_json_values
from etlbench.methods.registry import Method
from etlbench.report.render.table import Table, cells
from etlbench.report.wording import COST_NOTE, show_value


def describe(method: Method) -> dict[str, Any]:
    """Return a dictionary that describes a method for `etlbench methods`.

    It has the method's names, origin, default parameters, search space, cost and dependence on the
    order of the samples. If a plug-in cannot be loaded, the key `error` gives the reason.
    """
    setting = Setting(method)
    origin = "paper" if method.group else "built-in" if setting.adapter.is_ours else "plug-in"
    row = {"method": method.name, "label": method.label, "origin": origin}
    try:
        return row | {
            "label": setting.label,
            "params": as_json_values(setting.defaults),
            "search_space": as_json_values(setting.search_space or {}),
            "cost": str(setting.traits.cost),
            "depends_on_order": setting.traits.order_effect,
            "error": None,
        }
    except InputError as error:
        return row | {
            "params": {},
            "search_space": {},
            "cost": "-",
            "depends_on_order": "-",
            "error": str(error),
        }


def method_table(described: list[dict[str, Any]]) -> Table:
    """Return the table that `etlbench methods` prints, from the dictionaries made by `describe`."""
    groups = [
        [
            cells(
                row["method"],
                row["label"],
                row["depends_on_order"],
                row["cost"],
                " ".join(f"{key}={show_value(value)}" for key, value in row["params"].items()),
            )
            for row in group
        ]
        for _, group in groupby(described, lambda row: row["origin"])
    ]
    notes = [
        COST_NOTE,
        "Order: whether the result depends on the order of the samples. `ties` means that the "
        "order only decides between equal values.",
        *(f"{row['method']}: {row['error']}" for row in described if row["error"]),
    ]
    header = ["Name", "In tables", "Order", "Cost", "Parameters and their defaults"]
    return Table("methods", "Methods", header, groups, notes, text_columns=5)
