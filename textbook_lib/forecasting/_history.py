"""Make each record fit to forecast from, and keep account of what was changed."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from textbook_lib._periods import label
from textbook_lib.forecasting._catalogue import Record
from textbook_lib.forecasting._outliers import only_returns_are_negative, without_outliers
from textbook_lib.forecasting._zeros import first_on_sale


@dataclass(frozen=True)
class History:
    """A record as the methods see it: from its first period on sale, with outliers replaced."""

    record: Record
    demand: np.ndarray

    @property
    def wait(self) -> int:
        """How many zeros came before the product was on sale."""
        return len(self.record.demand) - len(self.demand)

    @property
    def floor(self) -> float:
        """The least that a forecast may be."""
        return 0.0 if only_returns_are_negative(self.record.demand) else -np.inf

    @cached_property
    def set_aside(self) -> np.ndarray:
        """The outliers' positions in the record."""
        return self.wait + np.flatnonzero(self.record.demand[self.wait :] != self.demand)

    def period(self, position: int) -> object:
        return self.record.calendar[self.record.start + position]

    def name_outliers(self, most: int = 4) -> str:
        """Such as "2017-11-01 (1,030, taken as 100)". The latest are named, since they matter most."""
        named = [
            f"{self.name_period(k)} ({_plain(self.record.demand[k])}, taken as "
            f"{_plain(self.demand[k - self.wait])})"
            for k in self.set_aside[-most:]
        ]
        earlier = len(self.set_aside) - len(named)
        return ", ".join(named) + f" and {earlier} earlier" * (earlier > 0)

    def name_period(self, position: int) -> str:
        name = label(self.period(position))
        return f"period {name}" if name.isdigit() and self.record.calendar.name != "year" else name


def prepare(records: Sequence[Record], length: int, keep_outliers: bool) -> list[History]:
    on_sale = [record.demand[first_on_sale(record.demand) :] for record in records]
    cleaned = on_sale if keep_outliers else without_outliers(on_sale, length)
    return list(map(History, records, cleaned))


def _plain(value: float) -> str:
    return f"{value:,.0f}" if 100 <= abs(value) < 1e15 else f"{value:.3g}"
