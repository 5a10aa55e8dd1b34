"""The options that settle what a file leaves open."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

CHOICES = {
    "decimal": (".", ","),
    "gaps": ("zero", "interpolate"),
    "repeats": ("sum", "count"),
    "period": ("day", "week", "month", "quarter", "year"),
}


@dataclass(frozen=True)
class Options:
    single: bool  # Whether one series is wanted, and not a table.
    column: str | int | None
    _: KW_ONLY
    sheet: str | int | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    dayfirst: bool | None = None
    gaps: str | None = None
    repeats: str | None = None
    split: str | int | Sequence[str | int] | None = None
    period: str | None = None
    quiet: bool = False

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if (given := getattr(self, name)) is not None and given not in allowed:
                raise ValueError(f"{name} must be one of {allowed}, not {given!r}.")
        if self.separator is not None and len(self.separator) != 1:
            raise ValueError(
                f'separator must be one character, such as ";" or "\\t", not {self.separator!r}.'
            )

    @property
    def splits(self) -> list[str | int]:
        if isinstance(self.split, Sequence) and not isinstance(self.split, str):
            return list(dict.fromkeys(self.split))
        return [] if self.split is None else [self.split]


def split_option(names: list[str]) -> str:
    """As a message spells it: split="Product", or split=["Store", "Dept"]."""
    quoted = ", ".join(f'"{name}"' for name in names)
    return f"split={quoted}" if len(names) == 1 else f"split=[{quoted}]"
