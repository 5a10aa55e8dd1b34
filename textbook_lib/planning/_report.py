"""Save forecasts and orders as tables and a figure, in which names from the user's file stay text."""

import csv
import io
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from textbook_lib._files import no_formula, write_beside

MOST_PANELS = 8
HEADINGS = ["series", "period", "forecast", "lower", "upper", "method", "order_for_horizon"]


class Report:
    """Each series' rows are kept as text, so that a large catalogue needs little memory."""

    def __init__(self) -> None:
        self._rows: dict[int, bytes] = {}

    def add(
        self,
        position: int,
        name: object,
        periods: Sequence[str],
        columns: np.ndarray,
        method: str,
        order: float,
    ) -> None:
        """`columns` are the forecast, the lower bound and the upper bound."""
        series, total = no_formula(str(name)), _figure(order)
        self._rows[position] = _csv(
            [series, period, *map(_figure, numbers), method, total]
            for period, numbers in zip(periods, columns.T.tolist(), strict=True)
        )

    def save(
        self, name: Path, plots: Sequence[Callable[..., object]], orders: pd.DataFrame | None = None
    ) -> list[Path]:
        mark = "\ufeff".encode()  # It tells Excel that the text is UTF-8.
        rows = (self._rows[position] for position in sorted(self._rows))
        contents = {".csv": b"".join([mark, _csv([HEADINGS]), *rows]), ".png": _picture(plots)}
        if orders is not None:
            lines = ([no_formula(str(row[0])), *map(_cell, row[1:])] for row in orders.itertuples())
            contents["_orders.csv"] = mark + _csv([["series", *orders.columns], *lines])
        stem = name.with_suffix("") if name.suffix.lower() in (".csv", ".png") else name
        return [
            write_beside(Path(f"{stem}{ending}").expanduser(), content)
            for ending, content in contents.items()
        ]


def _figure(value: float) -> str:
    """Seven significant digits, without an exponent."""
    return np.format_float_positional(value + 0.0, 7, fractional=False, trim="-")


def _cell(value: str | float) -> str:
    return (
        no_formula(value) if isinstance(value, str) else "" if np.isnan(value) else _figure(value)
    )


def _csv(rows: Iterable[Sequence[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


def _picture(plots: Sequence[Callable[..., object]]) -> bytes:
    import matplotlib.style
    from matplotlib.figure import Figure

    picture = io.BytesIO()
    with matplotlib.style.context("textbook_lib.course"), warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Glyph"
        )  # The font lacks some scripts; the tables do not.
        figure = Figure(figsize=(8, 1 + 3 * len(plots)), layout="constrained")
        for row, plot in enumerate(plots, 1):
            plot(figure.add_subplot(len(plots), 1, row))
        figure.savefig(picture, format="png", dpi=150)
    return picture.getvalue()
