"""Save order plans as a table and a figure, in which names from the user's file stay text."""

from __future__ import annotations

import io
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from textbook_lib._files import no_formula, write_beside
from textbook_lib._periods import label

if TYPE_CHECKING:
    from textbook_lib.planning._order import OrderPlan

MOST_PANELS = 8


def save_report(plans: Mapping[Any, OrderPlan], name: Path) -> list[Path]:
    import matplotlib.style
    from matplotlib.figure import Figure

    tables = []
    for product, plan in plans.items():
        table = (
            plan.table()
            .reset_index(drop=True)
            .assign(method=plan.method, order_for_horizon=plan.order)
        )
        table.insert(0, "period", [label(period) for period in plan.forecast.index])
        table.insert(0, "series", no_formula(str(product)))
        tables.append(table.round(max(0, 6 - int(np.log10(table["upper"].abs().max() or 1)))))
    text = pd.concat(tables).to_csv(index=False, float_format="%.15g")

    shown, picture = list(plans.values())[:MOST_PANELS], io.BytesIO()
    with matplotlib.style.context("textbook_lib.course"):
        figure = Figure(figsize=(8, 1 + 3 * len(shown)), layout="constrained")
        for row, plan in enumerate(shown, 1):
            plan.plot(figure.add_subplot(len(shown), 1, row))
        figure.savefig(picture, format="png", dpi=150)
    stem = name.with_suffix("") if name.suffix.lower() in (".csv", ".png") else name
    contents = {
        "csv": text.encode("utf-8-sig"),
        "png": picture.getvalue(),
    }  # The mark is for Excel.
    return [
        write_beside(Path(f"{stem}.{kind}").expanduser(), content)
        for kind, content in contents.items()
    ]
