"""What a table's headings and `key: value` lines mean, in English, Russian and German."""

import re
from collections.abc import Iterator, Sequence

from schemas.characteristics import CHARACTERISTICS
from schemas.spelling import Label, parse_label, plain_words, split_unit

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
# These mean a field only where no other column does.
_WEAK_NAMES = {
    "serial": ("piece", "piece no", "gear no", "sample no", "stück", "werkstück", "no шестерни"),
    "characteristic": ("name", "наименование", "bezeichnung"),
    "axis": ("control",),
}
_LIMIT = (
    "tol|tolerances?|limits?|nominal|usl|lsl|spec|specs|specification|design|target|required|"
    r"допуск\w*|предел\w*|номинал\w*|норма|нормы|чертежу|требование|более|менее|"
    "toleranz|soll|sollwert|sollmass|grenze|grenzwert|vorgabe"
)
_SUMMARY = re.compile(
    "mean|average|avg|median|(min|max)(imum)?|range|(sub)?totals?|sum|std|stdd?ev|sigma|count|cpk|"
    r"deviation|итого?|всего|сумма|средн(ее|яя|ий)|медиана|(мин|макс)(им\w+)?|размах|отклонение|"
    f"ско|mittelwert|summe|gesamt|spannweite|standardabweichung|{_LIMIT}"
)
_REPEAT = re.compile("(?:run|trial|reading|measurement|repeat|замер|измерение|messung) ?[0-9]+")
_RUNNING = ("", "no", "nr", "n", "no п п", "п п", "lfd nr", "index", "row", "item", "pos")


def field_of(heading: str) -> str | None:
    words = plain_words(split_unit(heading)[0])
    if words in ("tol", "допуск") and (sign := re.search("[-−+]", heading)):
        return "upper" if sign[0] == "+" else "lower"
    return _FIELD_BY_NAME.get(words)


def weak_field_of(heading: str) -> str | None:
    words = plain_words(heading)
    return next((field for field, names in _WEAK_NAMES.items() if words in names), None)


def is_known(heading: str) -> bool:
    return parse_label(heading).characteristic in CHARACTERISTICS


def is_recognised(heading: str) -> bool:
    return bool(field_of(heading)) or is_known(heading)


def is_value_heading(heading: str) -> bool:
    """`Actual`, and also `Actual 2` or `Trial 3`."""
    words = plain_words(split_unit(heading)[0])
    return field_of(words.rstrip("0123456789 ")) == "value" or bool(_REPEAT.fullmatch(words))


def is_qualifier(text: str) -> bool:
    """A flank, a tooth or a unit, such as `L1` or `Right flank`: it goes with a characteristic."""
    label = parse_label(f"helix {text}")
    return bool(text) and label.characteristic == "helix" and label != Label("helix")


def may_number_rows(heading: str) -> bool:
    return plain_words(heading) in _RUNNING


def is_limit(text: str) -> bool:
    """`Upper limit` or `Допуск по ОСТ 37.001`; but `Spec 7` may well be a specimen."""
    words = [word for word in plain_words(text).split() if word.isalpha()]
    is_plain = len(words) > 1 or not re.search("[0-9]", text)
    return is_plain and any(re.fullmatch(_LIMIT, word) for word in words)


def is_note(filled: Sequence[str]) -> bool:
    """Whether a row's filled cells are of the kind `Batch: B1`."""
    return ":" in filled[0] or "=" in filled[0] or (len(filled) == 2 and bool(field_of(filled[0])))


def is_summary(text: str) -> bool:
    """`Mean value` or `Допуск, мкм`; but `MAX-7`, having a digit, may well be a serial."""
    words = plain_words(text)
    has_digit = re.search("[0-9]", words)
    return is_limit(text) or (not has_digit and any(map(_SUMMARY.fullmatch, words.split())))


def shared_fields(cells: Sequence[str]) -> dict[str, str]:
    """What `Part: G-2nd`, or `Batch` in one cell and `B1` in the next, says."""
    return {field_of(key) or "": value for key, value in keys_and_values(cells)}


def keys_and_values(cells: Sequence[str]) -> Iterator[tuple[str, str]]:
    filled = [cell for cell in cells if cell]
    for cell, following in zip(filled, [*filled[1:], ""], strict=False):
        key, *rest = re.split(r"\s*[:=]\s*", cell, maxsplit=1)
        value = rest[0] if rest and rest[0] else following
        if field_of(key) in SHARED_FIELDS and value and not value.endswith(":"):
            yield key, value
