"""What a table's headings and `key: value` lines mean, in English, Russian and German."""

import re
from collections.abc import Sequence

from schemas.characteristics import CHARACTERISTICS
from schemas.spelling import parse_label, plain_words, split_unit

_NAMES = {
    "part": "part no; part number; part name; partno; drawing; деталь; обозначение; чертеж; "
    "обозначение детали; teil; teilenummer; sachnummer; zeichnung",
    "batch": "lot; batch no; batch number; lot no; lot number; партия; номер партии; no партии; "
    "charge; los; chargennummer",
    "serial": "serial no; serial number; ser number; sn; s n; серийный номер; заводской номер; "
    "зав no; номер; номер детали; no детали; seriennummer; serien nr; seriennr",
    "measured_at": "date; datetime; date time; timestamp; дата; дата и время; дата измерения; "
    "datum; zeitstempel; datum uhrzeit; messdatum",
    "time": "время; zeit; uhrzeit",
    "characteristic": "feature; feature name; parameter; element; dimension; показатель; параметр; "
    "характеристика; элемент; merkmal",
    "tooth": "tooth no; tooth number; зуб; номер зуба; no зуба; zahn; zahn nr",
    "flank": "side; сторона; flanke; seite",
    "value": "meas; measured; measured value; actual; result; значение; результат; факт; измерено; "
    "wert; messwert; ist; istwert; istmass",
    "unit": "units; ед; ед изм; единица; единицы; единица измерения; einheit",
    "machine": "gauge; tester; cmm; прибор; станок; машина; maschine; messgerät; prüfmittel",
    "operator": "inspector; оператор; контролер; prüfer; bediener",
    "axis": "ax; ось; achse",
    "nominal": "nom; номинал; soll; sollwert; nennmass",
    "deviation": "dev; отклонение; откл; abweichung; abw",
    "upper": "upper tol; uppertol; up tol; utol; верхнее отклонение; obere toleranz; otol",
    "lower": "lower tol; lowertol; low tol; ltol; нижнее отклонение; untere toleranz",
}
FIELDS = tuple(_NAMES)
# What one line above a table can say of all its rows.
SHARED_FIELDS = ("part", "batch", "serial", "measured_at", "time", "unit", "machine", "operator")

_FIELD_BY_NAME = {
    plain_words(name): field
    for field, names in _NAMES.items()
    for name in (field, *names.split(";"))
}
_SUMMARY = re.compile(
    "mean|average|avg|median|(min|max)(imum)?|range|(sub)?totals?|sum|std|stdd?ev|sigma|count|cpk|"
    "tolerances?|limits?|nominal|usl|lsl|deviation|итого?|всего|сумма|средн(ее|яя|ий)|медиана|"
    r"(мин|макс)(им\w+)?|размах|допуск|предел|номинал|отклонение|ско|mittelwert|summe|gesamt|"
    "toleranz|spannweite|standardabweichung|sollwert|grenze"
)


def field_of(heading: str) -> str | None:
    words = plain_words(split_unit(heading)[0])
    if words in ("tol", "допуск") and (sign := re.search("[-−+]", heading)):
        return "upper" if sign[0] == "+" else "lower"
    return _FIELD_BY_NAME.get(words)


def is_recognised(heading: str) -> bool:
    return bool(field_of(heading)) or parse_label(heading).characteristic in CHARACTERISTICS


def is_summary(text: str) -> bool:
    """`Mean value` or `Допуск, мкм`; but `MAX-7`, having a digit, may well be a serial."""
    words = plain_words(text)
    return not re.search("[0-9]", words) and any(map(_SUMMARY.fullmatch, words.split()))


def shared_fields(cells: Sequence[str]) -> dict[str, str]:
    """What `Part: G-2nd`, or `Batch` in one cell and `B1` in the next, says."""
    filled = [cell for cell in cells if cell]
    found = {}
    for cell, following in zip(filled, [*filled[1:], ""], strict=False):
        key, *rest = re.split(r"\s*[:=]\s*", cell, maxsplit=1)
        value = rest[0] if rest and rest[0] else following
        if (field := field_of(key)) in SHARED_FIELDS and value and not value.endswith(":"):
            found[field] = value
    return found
