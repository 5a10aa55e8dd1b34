"""What a heading says of its column: that it holds periods, names, amounts or totals."""

import re
import unicodedata
from typing import Any

from textbook_lib.data._memory import remembered

TOTAL = re.compile(
    r"\b((grand|sub)? ?totals?|totale|totaal|sum|summe|somme|suma|\w*gesamt|average|mean|ytd)\b"
    "|合計|合计|小計|总计|總計|합계",
    re.I,
)
SUMMARY = re.compile(r"(avg|max(imum)?|min(imum)?|median|count)\W?", re.I)
_DERIVED = re.compile(
    r"%|\b(total|avg|min|max|std|stdev|sd|cv|var|variance|yoy|mom|vs|change|chg|growth|share|rank"
    r"|last|ltm|ttm|mat|l \d+ [wm]|normali[sz]ed|abc|xyz|eoq|moq|lt)\b"
)
_UNITS = {
    "year": "year yr fy jahr geschaftsjahr annee ano anno jaar rok exercice 年 年度 年份 년 년도 연도",
    "half": "halfyear halbjahr semester semestre 半期 반기",
    "quarter": "quarter qtr quartal trimestre 四半期 季度 분기",
    "month": "month mth monat mois mes mese maand yearmonth calmonth 月 月份 年月 월 년월 연월",
    "week": "week wk kw woche semaine semana yearweek weekyear calweek kalenderwoche 週 周 주차",
    "day": "day 日",
    "period": "period periode periodo yearperiod periodyear fiscper 期間 기간",
    "date": "date datum fecha datetime timestamp time t ds 日付 日期 날짜 일자",
}
_UNIT = {word: unit for unit, words in _UNITS.items() for word in words.split()}
_FISCAL = {"fiscal", "financial", "fin", "fisc", "fy", "geschaftsjahr", "exercice", "年度"}
_FISCAL |= {"tax", "academic", "school", "crop"}
_QUALIFIERS = {"calendar", "iso", "retail", "accounting", "no", "nr", "num", "number", "name", "id"}
_QUALIFIERS |= {"#", "cal", "order", "invoice", "report", "reporting", "posting"}
_EDGES = {"start", "starting", "beginning", "commencing", "end", "ending", "ended", "of"}
_DATE = re.compile(r"(?!to )(\w+[ _]|order|sales?|invoice)date|\w+datum", re.I)

_THINGS = (
    "product|item|article|artikel|produkt|produit|producto|material|part|model|sku|stock|series"
    "|store|shop|branch|outlet|site|location|warehouse|depot|region|dept|department|category|brand"
    "|customer|client|member|account|vendor|supplier|employee|cashier|name|description|商品|상품"
)
_RECORDS = (
    "receipt|invoice|order|ticket|transaction|trans|txn|bill|check|cheque|basket|document|doc|line"
    "|till|register|terminal|table|batch|serial|bon|beleg|rechnung|facture|factura|reference|ref"
    "|docket|lane|checkout|kasse|caisse|caja"
)
_NUMBER = "no|nr|num|number|nbr|nummer|numero|ref|#"
_NAME = re.compile(rf"(\w+ )?({_THINGS})( ?(name|id|code|{_NUMBER}))?|(\w+ ?)?(?<!\w)(id|code)")
_SURE_ID = re.compile(
    rf"(\w+ )*(id|code|sku|ean|upc|gtin|plu|isbn|barcode|postcode)( ?({_NUMBER}))?"
    rf"|(\w+ )?(({_THINGS}|{_RECORDS}|sale|po|row|phone|card)s? ?){{1,2}}(id|code|{_NUMBER})"
    rf"|(id|code|#|n|no|nr|numero) (de )?({_THINGS}|{_RECORDS})"
    r"|\w+(号|號|编码|コード|번호|코드)"
)
_MAYBE_ID = re.compile(
    rf"(sales )?({_THINGS}|{_RECORDS})|(\w+ )*(#|no|nr|num|nbr|key)"
    r"|zip|hour|hr|minute|weekday|day ?of ?week|dow"
)
_AMOUNT = re.compile(
    r"\b(qty|quantit\w+|units?|sales|sold|demand|volume|amount|value|revenue|count|cnt|total|orders"
    r"|actuals?|shipments|menge|anzahl|umsatz|absatz|ventes|ventas|y)\b|数量|數量|売上|销量|수량"
)
_QUANTITY = re.compile(
    r"((sales?|order|ordered|sold|net|total|item|line|invoiced?|shipped) )?"
    r"(qty|quantity|quantite|qte|units|pcs|pieces|menge|anzahl|stuck|cantidad|quantita|quantidade"
    r"|aantal|ilosc|(销售|販売)?(数量|數量)|销量|수량)( (sold|ordered|shipped|invoiced))?"
)
_MONEY = re.compile(
    r"\b(net|gross|netto|brutto|ext|extended|subtotal|turnover|takings|summe|\w*betrag|gesamt\w*"
    r"|montant|importe|importo|totale|totaal)\b|金额|金額|销售额|合计|合計|금액"
)
_PRICE = re.compile(r"price|preis|\b(prix|precio|unit cost)\b|^(each|ea)$|单价|單價|単価|단가")


@remembered
def folded(cell: Any) -> str:
    """In lower case, and without accents."""
    letters = unicodedata.normalize("NFD", str(cell).casefold())
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


def _spaced(heading: Any) -> str:
    """InvoiceNo, invoice_no and "Invoice No." are all "invoice no"."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)|(?<=\d)(?=[^\W\d])", " ", str(heading))
    return " ".join(re.findall(r"[^\W_]+|[#%]", folded(apart)))


@remembered
def unit_of(heading: Any) -> str | None:
    """The unit of time that a heading names: "month" for "Fiscal Month No.", or "date"."""
    if not isinstance(heading, str) or len(heading) > 40:
        return None
    if _DATE.fullmatch(heading):
        return "date"
    words = [word for word in _spaced(heading).split() if word not in _QUALIFIERS]
    words = [word for word in words if word not in _FISCAL] or words
    if len(words) == 2 and words[0] in _UNIT and words[1] in _EDGES:
        return "date"
    return _UNIT.get("".join(words))


def mentions_time(heading: str) -> bool:
    """Whether a heading such as "Billing week key" has a unit of time among its words."""
    return any(word in _UNIT for word in _spaced(heading).split()) and not is_amount(heading)


@remembered
def is_total(cell: Any) -> bool:
    return isinstance(cell, str) and bool(TOTAL.fullmatch(cell))


def may_be_total(name: str) -> bool:
    """Whether a name is such as "All regions", which is a total if its amounts agree."""
    whole = r"^(all|alle|tous|toutes|todos|todas|whole|entire)\b|全|전체"
    whole += r"|\b(overall|company|combined|consolidated|national|global|worldwide)\b"
    return bool(TOTAL.search(name) or re.search(whole, _spaced(name)))


def is_fiscal(heading: Any) -> bool:
    return not _FISCAL.isdisjoint(_spaced(heading).split())


@remembered
def names_things(heading: Any) -> bool:
    """Whether a heading is such as "Product", "Store name" or "unique_id"."""
    return isinstance(heading, str) and bool(_NAME.fullmatch(_spaced(heading)))


def is_id(heading: str) -> bool:
    """Whether a heading is such as "Invoice No", which no amount would have."""
    return bool(_SURE_ID.fullmatch(_spaced(heading)))


def may_be_id(heading: str) -> bool:
    """Whether a heading is such as "Store", which may also stand beside "Online" over sales."""
    text = _spaced(heading)
    return bool(_MAYBE_ID.fullmatch(text)) and not is_amount(text.removeprefix("sales "))


def is_amount(heading: str) -> bool:
    return bool(_AMOUNT.search(_spaced(heading))) and not is_price(heading)


def is_quantity(heading: str) -> bool:
    """Whether a heading says no more than "Qty" or "Units sold (kg)", and so names no product."""
    return bool(_QUANTITY.fullmatch(_spaced(re.sub(r"\(.*\)", "", heading))))


def is_additive(heading: str) -> bool:
    """Whether a heading names a quantity or a total of money, and not one for each unit."""
    text = _spaced(heading)
    named = is_quantity(heading) or is_amount(heading) or bool(_MONEY.search(text))
    each = re.search(r"\b(per|each|unit|rate)\b|%", text) or is_price(heading)
    return named and (is_quantity(heading) or not each)


def is_price(heading: str) -> bool:
    text = _spaced(heading)
    return bool(_PRICE.search(text)) and "total" not in text


def is_derived(heading: str) -> bool:
    """Whether a heading is such as "Std" or "Last 12 months", which is worked out from the periods."""
    return bool(_DERIVED.search(_spaced(heading)))
