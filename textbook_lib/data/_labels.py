"""Every way to read one cell as a period.

A cell such as 01/02/24 has several readings. All are kept, so that its column can decide. A reading
is a kind of period, how it was read, and a number:

- "date": the day's ordinal;
- "month", "quarter" and "half": the months from the year 0 to its start;
- "week" and "period": 100 times the year, plus its number in that year;
- "year" and "count": the number itself;
- the kinds in CYCLES, which have no year: the place in the cycle, from 0.
"""

import datetime
import re
from typing import Any, NamedTuple

from textbook_lib.data._calendar_words import DAY, FILLERS, MONTH, UNIT
from textbook_lib.data._clock import without_clock
from textbook_lib.data._memory import remembered
from textbook_lib.data._numbers import as_text
from textbook_lib.data._words import folded

Readings = dict[tuple[str, str], int]
MONTHS_IN = {"month": 1, "quarter": 3, "half": 6}
CYCLES = {"month name": 12, "quarter name": 4, "day name": 7, "day of year": 366}
_RESPELT = [
    (re.compile(pattern), spelling)
    for pattern, spelling in {
        r"^(w/?[ce]|week (of|ending|beginning|commencing|starting))\b": "",
        r" ?\[.*\]$": "",
        r"^[qh]\d \((\D+[-–]\D+)\)$": r"\1",
        r"(?<=\d) \([a-z]+ ?[-–] ?[a-z]+\)$": "",
        r"^(year|yr|y)[ _]?(?=\d\d?$)": "period ",
        r"上半年|上半期|上期|상반기|first half": " h1 ",
        r"下半年|下半期|下期|하반기|second half": " h2 ",
        r"(?<=\d)\s*[(][月火水木金土日월화수목금토일][)]$|(?<=[日일])\s*[(].[)]$": "",
    }.items()
]
_FISCAL = r"(?:fy|fiscal year|fiscal|f)[ _'-]*"
_SPAN = re.compile(rf"({_FISCAL})?(?<!\d)((?:19|20)?\d\d) ?[-/–] ?((?:19|20)?\d\d)(?!\d)(年度)?")
_FISCAL_YEAR = re.compile(rf"(?<![a-z]){_FISCAL}(\d{{4}}|\d\d)(?!\d)|(\d{{4}}) ?(?:年度|fy)")
_RUN = re.compile(
    r"(?:(\d{4})\W*)?([a-z]+)\W*?(\d{4}|\d\d)? ?(?:[-–/]|to) ?([a-z]+)\W*(\d{4}|\d\d)?"
)


class InYear(NamedTuple):
    """A month, week or other part of a year that may be fiscal, so that January need not come first.

    `naming` says how the year was written: "plain" (2022, in a cell of its own), "fiscal" (FY22),
    "span" (2021-22, for which `year` is the first) or "number" (year 1).
    """

    year: int
    naming: str
    part: str

    def __repr__(self) -> str:
        return repr(f"{self.year} {self.part}")


def readings(cell: Any) -> Readings:
    """A bare number counts only if it looks like a date."""
    if isinstance(cell, str):
        return _from_text(without_clock(cell))
    if isinstance(cell, datetime.date):
        return {("date", ""): cell.toordinal()}
    if isinstance(cell, InYear):
        return _in_year(cell)
    return _from_text(as_text(cell))


def kinds(cell: Any) -> set[str]:
    return {kind for kind, _ in readings(cell)}


@remembered
def year_of(cell: Any) -> tuple[int, str] | None:
    """A cell that is known to name a year, as the `year` and `naming` of an InYear."""
    text = folded(as_text(cell))
    year, rest = _fiscal_year(text)
    if year and not re.search(r"\w", rest):
        return year
    if short := re.fullmatch(r"(?:year|yr|y)? ?'?(\d\d?)", text):
        return int(short[1]), "number"
    plain = readings(cell).get(("year", ""))
    return None if plain is None else (plain, "plain")


@remembered
def part_of_year(cell: Any) -> tuple[str, int] | None:
    """The kind of a label with no year, and its number: from 1 for a week or period, else months from 0."""
    text = _respelt(as_text(cell))
    if (run := _run_of_months(text)) and not re.search(r"\d", text):
        return run[:2]
    word, digits = _word_and_digits(text)
    if word in MONTH and not digits:
        return "month", MONTH[word] - 1
    return _part(UNIT.get(word or ""), int(digits[0])) if len(digits) == 1 else None


def full_year(digits: str) -> int:
    """Two digits mean 1950 to 2049."""
    if len(digits) == 2:
        return (int(digits) - 50) % 100 + 1950
    return int(digits) if len(digits) == 4 else 0


def _part(unit: str | None, number: int) -> tuple[str, int] | None:
    if unit in MONTHS_IN and 1 <= number <= 12 // MONTHS_IN[unit]:
        return unit, (number - 1) * MONTHS_IN[unit]
    if unit in ("week", "period") and (unit == "period") <= number <= 54:
        return unit, number
    return None


def _placed(year: int, part: tuple[str, int] | None, how: str) -> Readings:
    if part is None or not (1700 <= year <= 2200 or how == "number"):
        return {}
    kind, number = part
    return {(kind, how): year * (12 if kind in MONTHS_IN else 100) + number}


@remembered
def _in_year(cell: InYear) -> Readings:
    found = _placed(cell.year, part_of_year(cell.part), cell.naming)
    if cell.naming != "span" and (lettered := re.fullmatch(r"p ?(\d\d?)", cell.part, re.I)):
        found |= _placed(cell.year, _part("month", int(lettered[1])), cell.naming)
    return found


def _date(how: str, year: int, month: int, day: int) -> Readings:
    try:
        date = datetime.date(year, month, day)
    except (ValueError, OverflowError):
        return {}
    return {("date", how): date.toordinal()} if 1700 <= year <= 2200 else {}


def _day_of_year(how: str, month: int, day: int) -> Readings:
    date = _date(how, 2000, month, day).get(("date", how))
    return {("day of year", how): date - datetime.date(2000, 1, 1).toordinal()} if date else {}


def _respelt(text: str) -> str:
    text = folded(text)
    for pattern, spelling in _RESPELT:
        text = pattern.sub(spelling, text)
    return text


def _word_and_digits(text: str) -> tuple[str | None, list[str]]:
    """The one word that matters ("" if there is none, None if there are more), and the numbers."""
    words = [word for word in re.findall(r"[^\W\d_]+", text) if word not in FILLERS]
    words = [word for word in words if word not in DAY] or words[: not re.search(r"\d", text)]
    if not words and re.search(r"(?<![a-z])p ?\d\d?(?!\d)", text):
        words = ["p"]
    return None if len(words) > 1 else "".join(words), re.findall("[0-9]+", text)


@remembered
def _from_text(text: str) -> Readings:
    if len(text) > 50 or re.search(r"^-|^\D+ -\d+$|[$€£%]", text):
        return {}
    text = _respelt(re.sub(r"^(\d{4,8})\.0$", r"\1", text))
    start, *end = re.split(" (?:-|–|to) ", text)
    if end and "date" in kinds(start) & kinds(end[0]):  # A range goes by its first day.
        return readings(start)
    if run := _run_of_months(text):
        return _from_run(*run)
    found = _from_words(text)
    year, rest = _fiscal_year(text)
    if year and not re.search(r"\w", rest.removesuffix("p")):  # 2011/12 may also be a month.
        sure = year[1] == "fiscal" or len(text) > 5
        return found | ({("year", "span" * (year[1] == "span")): year[0]} if sure else {})
    if year and (not found or (year[1] == "span" and str(year[0]) in text and rest.isalpha())):
        month = "m" * (year[1] == "fiscal" and rest.isdigit())
        return _in_year(InYear(*year, month + rest)) or found
    return found


def _fiscal_year(text: str) -> tuple[tuple[int, str] | None, str]:
    """The fiscal year that a label names, if any, and the rest of the label."""
    year = None
    if (found := _SPAN.search(text)) and (int(found[3]) - int(found[2])) % 100 == 1:
        year = full_year(found[2]), "span"
    elif found := _FISCAL_YEAR.search(text):
        year = full_year(found[1] or found[2]), "fiscal"
    return year, text.replace(found[0], " ").strip(" -/_,.:") if found and year else text


def _run_of_months(text: str) -> tuple[str, int, str, str] | None:
    """Jan-Mar is a quarter. Return its kind, its first month, and the years at its two ends."""
    run = _RUN.fullmatch(text)
    if not run or run[2] not in MONTH or run[4] not in MONTH:
        return None
    kind = {2: "quarter", 5: "half", 11: "year"}.get((MONTH[run[4]] - MONTH[run[2]]) % 12)
    return (kind, MONTH[run[2]] - 1, run[3] or "", run[5] or run[1] or "") if kind else None


def _from_run(kind: str, month: int, first: str, last: str) -> Readings:
    if not first and not last:
        return {("quarter name", ""): month // 3} if kind == "quarter" else {}
    year = full_year(first or last)
    if kind == "year":
        return {("year", ""): year}
    if first or month + MONTHS_IN[kind] <= 12:
        return _placed(year, (kind, month), "")
    # Nov-Jan 2024 may be named for either of its years.
    return _placed(year, (kind, month), "by start") | _placed(year - 1, (kind, month), "by end")


def _from_words(text: str) -> Readings:
    word, digits = _word_and_digits(text)
    if word in DAY:
        return {("day name", ""): DAY[word]}
    if word in MONTH:
        return _with_month_name(MONTH[word], digits)
    if word is None or (word and word not in UNIT):
        return {}
    if len(digits) == 3 and UNIT.get(word, "month") == "month":
        return _three_numbers(text, digits)
    if len(digits) == 2:
        return _unit_and_year(text, word, digits) if word else _two_numbers(text, digits)
    if len(digits) == 1:
        return _count(word, digits[0]) if word else _one_number(digits[0])
    return {}


def _with_month_name(month: int, digits: list[str]) -> Readings:
    if not digits:
        return {("month name", ""): month - 1}
    if len(digits) == 1:
        number, part = int(digits[0]), ("month", month - 1)
        found = _placed(full_year(digits[0]), part, "") | _day_of_year("", month, number)
        return found | (_placed(number, part, "number") if len(digits[0]) == 1 else {})
    if len(digits) == 2:
        day, year = digits[::-1] if len(digits[0]) == 4 else digits
        return _date("", full_year(year), month, int(day))
    return {}


def _three_numbers(text: str, digits: list[str]) -> Readings:
    first, second, third = map(int, digits)
    if len(digits[0]) == 4:
        return _date("", first, second, third)
    found = _date("day first", full_year(digits[2]), second, first)
    if "." not in text or second > 12:  # Dots go with the day first.
        found |= _date("month first", full_year(digits[2]), first, second)
    if all(len(number) == 2 for number in digits):
        found |= _date("year first", full_year(digits[0]), second, third)
    return found


def _unit_and_year(text: str, word: str, digits: list[str]) -> Readings:
    """Such as 2024M09, Q4/98, 1H23 and 2023-P13, which is a month too if it can be."""
    found: Readings = {}
    marked = re.search(rf"(\d+) ?{word}" if word > "z" else rf"{word} ?(\d+)", text)
    for year, part in digits, digits[::-1]:
        if (
            len(year) == 4
            or len(part) == 1
            or (len(part) == 2 and (not marked or marked[1] == part))
        ):
            for unit in [UNIT[word], *["month"] * (word == "p")]:
                found |= _placed(full_year(year), _part(unit, int(part)), "")
    return found


def _two_numbers(text: str, digits: list[str]) -> Readings:
    found: Readings = {}
    first, second = map(int, digits)
    if re.fullmatch(r"\d{4}[.,]\d", text):  # As a number, 2024.10 loses its last digit.
        found = _placed(first, _part("month", second), "as written")
        found |= _placed(first, _part("month", 10 * second), "lost zero")
        return found | _placed(first, _part("quarter", second), "")
    if re.fullmatch(r"\d{4}[.,]0\d", text):
        return _placed(first, _part("month", second), "lost zero")
    for (year, part), how in (digits, "year first"), (digits[::-1], "year last"):
        if len(year) == 4 or (len(part) <= 2 and not re.search("[.,]", text)):
            month = _part("month", int(part))
            found |= _placed(full_year(year), month, "" if len(year) == 4 else how)
    if re.fullmatch(r"\d\d?/\d\d?", text):
        found |= _day_of_year("month first", first, second) | _day_of_year(
            "day first", second, first
        )
    if len(digits[0]) == 1 and "-" in text:
        found |= _placed(first, _part("month", second), "number")
    return found


def _count(word: str, digits: str) -> Readings:
    """Such as Week 7. P1, S1 and H1 are as likely to be products, unless something says otherwise."""
    unit, number = UNIT[word], int(digits)
    if word == "p" or unit == "half" or number > 1e9:
        return {}
    if len(digits) == 6 and (dated := _placed(number // 100, _part(unit, number % 100), "")):
        return dated
    found = {("count", "period" if word == "t" else unit): number}
    return found | (
        {("quarter name", ""): number - 1} if unit == "quarter" and 0 < number < 5 else {}
    )


def _one_number(digits: str) -> Readings:
    number = int(digits)
    if len(digits) == 4 and 1700 <= number <= 2200:
        return {("year", ""): number}
    if len(digits) == 6:
        return _placed(number // 100, _part("month", number % 100), "")
    if len(digits) == 8:
        return _date("", number // 10_000, number // 100 % 100, number % 100)
    return {}
