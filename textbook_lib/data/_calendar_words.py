"""The words that periods are written with, and whether a label has any."""

import re
from difflib import get_close_matches
from typing import Any

from textbook_lib.data._numbers import as_text
from textbook_lib.data._words import folded

MONTHS = [
    "january januar janvier janv enero ene gennaio gen januari janeiro",
    "february februar fevrier fevr fev febrero febbraio februari fevereiro",
    "march marz mrz maerz mars marzo maart mrt marco",
    "april avril avr abril abr aprile",
    "may mai mayo maggio mag mei maio",
    "june juni juin junio giugno giu junho",
    "july juli juillet juil julio luglio lug julho",
    "august aout agosto ago augustus",
    "september sept septembre septiembre settembre set setembro",
    "october oktober okt octobre octubre ottobre ott outubro out",
    "november novembre noviembre novembro",
    "december dezember dez decembre diciembre dic dicembre dezembro",
]
MONTH = {name: k for k, names in enumerate(MONTHS, 1) for name in [names[:3], *names.split()]}
_DAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
DAY = {name: k for k, day in enumerate(_DAYS) for name in (day, day[:3])}
_UNITS = {
    "half": "h hy half s sem semester semestre halbjahr hj",
    "quarter": "q qtr quarter quartal t trim trimestre 四半期 季度 季 분기",
    "month": "m mth month 月 月份 月度 월",
    "week": "w wk ww cw week kw woche semaine semana 週 周 주 주차",
    "day": "d day",
    "period": "p per period periode",
}
UNIT = {word: unit for unit, words in _UNITS.items() for word in words.split()}
FILLERS = {"st", "nd", "rd", "th", "er", "of", "de", "cy", "year", "y", "ending", "p"}
FILLERS |= {"年", "日", "第", "年第", "년", "일"}


def is_calendar_word(word: str) -> bool:
    word = folded(word)
    return any(word in known for known in (MONTH, UNIT, FILLERS, DAY, ("fy", "yr", "年度")))


def has_calendar_word(label: str) -> bool:
    """Even one that is mistyped, such as "Apirl"."""
    words = re.findall(r"[^\W\d_]+", folded(label))
    return any(is_calendar_word(w) or get_close_matches(w, MONTH, cutoff=0.75) for w in words)


def has_month_name(cell: Any) -> bool:
    return any(word in MONTH for word in re.findall(r"[^\W\d_]+", folded(cell)))


def looks_like_period(cell: Any) -> bool:
    """Whether a label has a year, a date's shape or a unit of time in it, understood or not."""
    text = folded(as_text(cell))
    if re.search(r"(?<![\d.])(19|20)\d\d(?!\d)|^\d+[-/.]\d+([-/.]\d+)?$|\d ?[年月년월]", text):
        return True
    words = re.findall(r"[^\W\d_]{2,}", text)
    return bool(re.search(r"\d", text)) and any(w in MONTH or w in UNIT or w == "fy" for w in words)
