"""Characteristics, flanks and defects, recognised as people type them."""

import re
import unicodedata
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache

from schemas.characteristics import (
    CHARACTERISTICS,
    LEFT,
    NO_FLANK,
    RIGHT,
    SIZES,
    is_per_flank,
    with_section,
)
from schemas.names import as_latin_capitals
from schemas.units import MICROMETRE, UNSTATED, dimension, known_unit

_PRIMES = str.maketrans({**dict.fromkeys("′’‘`´ʹ", "'"), **dict.fromkeys('″"”“„ʺ', "''")})
_LOOK_ALIKES = str.maketrans("АаВвьЕеСсРрНнХхУуІігМмпТтΒΑ", "AaBbbEeCcPpHhXxYyIirMmnTtβα")

VALUELESS_CELL = r"#[A-Z]+[0-9]+\?\??"
UNFINISHED_CELL = r"#[A-Z]+[0-9]+\?\?"  # one kind of valueless cell
_LONGEST_KNOWN_NAME = 200
_SCALE = r"(?:[x×х*] ?[0-9]{1,4}(?:[.,][0-9]{1,6})?|[x×х*]? ?1/10{1,4}|0[.,]0{0,3}1) ?"
_SCALED = re.compile(rf'({_SCALE})([^\W\d]+|["″])')
_SET_OFF_SCALE = re.compile(
    rf"\s*(?:[\[(]|,(?![0-9])|;)\s*(?:in |в )?({_SCALED.pattern})(?:[\])]|$)"
)
_LAST_SCALE = re.compile(rf"(?<![0-9\s])\s+(?:in |в )?({_SCALED.pattern})$")
_OTHER_NAMES = {
    "radial_composite_total": "total composite; zweiflanken wälzabweichung; "
    "колебание имр за оборот",
    "radial_composite_tooth": "tooth to tooth composite; zweiflanken wälzsprung; "
    "колебание имр на одном зубе",
    "base_tangent_variation": "zahnweitenschwankung",
    "runout": "radial runout; run out; rundlauf; rundlaufabweichung; радиальное биение; биение",
    "helix": "lead; lead deviation; total helix deviation; flankenlinien gesamtabweichung; "
    "направление зуба",
    "profile": "total profile deviation; profil gesamtabweichung; погрешность профиля; профиль",
    "contact_height": "tragbildhöhe; tragbild höhe; пятно по высоте",
    "contact_length": "tragbildlänge; tragbild länge; пятно по длине",
    "contact_defect": "tragbildfehler; tragbild fehler; дефект пятна",
    "centre_distance_deviation": "center distance deviation",
    "backlash": "flankenspiel",
}
_FLANK_WORDS = {
    LEFT: "l lf left links linke li л лев левая левый лево слева",
    RIGHT: "r rf right rechts rechte re п пр прав правая правый право справа",
}
_DEFECT_WORDS = {
    "none": "none; no; ok; нет; отсутствует; kein; keine; keiner",
    "end_runout": "end runout; выход на торец",
    "split": "split; разрыв",
    "edge": "edge; edge contact; кромочный; кромочный контакт",
    "wandering": "wandering; блуждающий; блуждающий контакт",
}


@dataclass(frozen=True)
class Label:
    """What a heading or a feature's name says. `tooth` is 0 when it names none."""

    characteristic: str
    flank: str = NO_FLANK
    tooth: int = 0
    unit: str = UNSTATED
    # Only the first letter's case tells this symbol from another one.
    rests_on_case: bool = False
    section: str = ""

    def as_keys(self) -> str:
        """Without the unit."""
        place = " ".join(map(str, filter(None, [self.characteristic, self.flank, self.tooth])))
        return with_section(place, self.section)


def valueless_cell(address: str) -> str:
    """What stands for a formula that was never calculated."""
    return f"#{address}?"


def unfinished_cell(address: str) -> str:
    """What stands for a formula that lacks some of its cells, or for a number that is not shown."""
    return f"#{address}??"


def is_unexplained(name: str) -> bool:
    """Whether a reading is named only by the position of its column, such as `#5`."""
    return bool(re.fullmatch("#[0-9]+", name))


def awaited_by(name: str) -> str:
    """For a reading that only holds the place of an uncalculated formula, what that was of."""
    match = re.fullmatch(f"{VALUELESS_CELL} (.+)", name)
    return match[1] if match else ""


def plain_words(text: str) -> str:
    """Text without its case and punctuation, for comparing names."""
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold())
    return " ".join(words).replace("ё", "е")


@lru_cache(maxsize=10_000)
def latin_words(text: str) -> tuple[str, ...]:
    """The words and numbers of a name, alike in whichever keyboard layout they were typed."""
    return tuple(re.findall(r"\d+|[^\d ]+", as_latin_capitals(plain_words(text))))


def names_of(key: str) -> tuple[str, ...]:
    """Every name of a known characteristic, but not its symbols."""
    known = CHARACTERISTICS[key]
    return (key, known.english, known.russian, *_OTHER_NAMES.get(key, key).split(";"))


def parse_flank(text: str) -> str | None:
    words = re.sub(r" (flanke?|сторона|профиль)$", "", plain_words(text))
    return _FLANK_BY_WORD.get(words) if words else NO_FLANK


def plain_section(text: str) -> str:
    """A height, a diameter or a place in one spelling, so that `-2.00` and `−2` are one section."""
    number = text.strip().removeprefix("'").replace("−", "-").replace(",", ".")
    if re.fullmatch(r"[-+]?([0-9]{1,9}(\.[0-9]*)?|\.[0-9]+)", number):
        return f"{Decimal(number).normalize() + 0:f}"
    return "_".join(text.casefold().replace("@", " ").split())


def feature_key(name: str) -> str:
    """Equal for two names of one general feature, such as `MdK` and `size_over_balls`."""
    return _SIZE_BY_NAME.get(plain_words(name), name.casefold())


def parse_defect(text: str) -> str | None:
    return _DEFECT_BY_WORD.get(plain_words(text))


@lru_cache(maxsize=10_000)
def parse_label(text: str) -> Label:
    """Reads `Fβr L1`, `F″ir, mm` or `fHα R3 @-2`. An unknown name is a general feature."""
    name, unit = split_unit(" ".join(text.split()))
    if (at := re.search(r" ?@ ?([^\s@]+)", name)) and len(name) < _LONGEST_KNOWN_NAME:
        label = parse_label(name[: at.start()] + name[at.end() :])
        # Whether `bore @top` is a feature or a place on one, only its part can tell.
        is_set_off = at[0].startswith(" ") and label.characteristic in CHARACTERISTICS
        if (is_per_flank(label.characteristic) or is_set_off) and not label.section:
            return replace(label, unit=unit or label.unit, section=plain_section(at[1]))
    for stem, flank, tooth in _splits(name) if len(name) < _LONGEST_KNOWN_NAME else ():
        if found := _identify(stem):
            return Label(found[0], flank, tooth, unit, found[1])
    # `Distance X 4 mm` names a feature; only a set-off unit, as in `Bore, mm`, states a unit.
    name, unit = split_unit(" ".join(text.split()), set_off=True)
    return Label(name, unit=unit)


def stated_unit(text: str) -> str | None:
    """A unit, or a scale of one: `×0.01 mm`, or `0.01 mm` where no sign says that it is a scale."""
    if not (match := _SCALED.fullmatch(text.strip(" []()"))):
        return known_unit(text)
    unit = "in" if match[2] in '"″' else known_unit(match[2]) or ""
    over, _, under = match[1].strip("x×х* ").replace(",", ".").partition("/")
    factor, is_signed = Decimal(over) / Decimal(under or 1), not match[1].startswith("0")
    # `×3 mm` is a size, and `0.1 µm` a gauge's resolution.
    fits = is_signed if unit == MICROMETRE else dimension(unit) == "length" and factor < 1
    return f"{'×' * is_signed}{factor:f} {unit}" if fits and factor else None


def unit_and_factor(unit: str) -> tuple[str, float]:
    """Takes apart what `stated_unit` returns."""
    if " " not in unit or stated_unit(unit) != unit:
        return unit, 1
    factor, own = unit.removeprefix("×").split()
    return own, float(factor)


def split_unit(text: str, set_off: bool = False) -> tuple[str, str]:
    scaled = _SET_OFF_SCALE.search(text) or (None if set_off else _LAST_SCALE.search(text))
    # `Flatness (0.01 mm)` may be a feature's whole name, with its tolerance.
    if scaled and scaled.start() and (unit := stated_unit(scaled[1])):
        is_plain = not set_off or unit.startswith("×") or "[" in scaled[0]
        if is_plain:
            return (text[: scaled.start()] + text[scaled.end() :]).strip(), unit
    patterns = [r"\s*[\[(]([^\[\]()]+)[\])]", r"\s*[,;/]\s*([^\s,;/]+)$"]
    if not set_off:
        patterns.append(r"(?:\s+in)?[\s_]+([^\s_]{2,}|%)$")
    for pattern in patterns:
        for match in re.finditer(pattern, text):
            # A lone m is how testers mark a mean.
            if (unit := known_unit(match[1])) and unit != "m" and match.start():
                return (text[: match.start()] + text[match.end() :]).strip(), unit
    return text, UNSTATED


def _splits(name: str) -> list[tuple[str, str, int]]:
    """Each way to read the end of `name` as a flank and a tooth, and last, as neither."""
    splits = []
    for gap in re.finditer(r"[\s_,(\[.-]+", name):
        stem, rest = name[: gap.start()], plain_words(name[gap.end() :])
        teeth = re.findall(r"[0-9]+", rest)
        words = re.sub(r"\b(tooth|zahn|зуб|z|t|no)\b", "", re.sub(r"[0-9]+", " ", rest))
        flank = parse_flank(words)
        if flank is not None and len(teeth) <= 1 and all(0 < int(t[:6]) < 10**4 for t in teeth):
            splits.append((stem, flank, int(teeth[0]) if teeth else 0))
    return [*splits, (name, NO_FLANK, 0)]


def _identify(name: str) -> tuple[str, bool] | None:
    if key := _KEY_BY_NAME.get(plain_words(name)):
        return key, False
    symbol = _plain_symbol(name)
    by_first_letter = _KEYS_BY_SYMBOL.get(symbol.lower())
    if not by_first_letter:
        return None
    if len(by_first_letter) == 1:
        return next(iter(by_first_letter.values())), False
    return by_first_letter[symbol[0]], True


def _plain_symbol(text: str) -> str:
    """Latin letters first, then the primes, so that F″i, F''i and Fi" are one symbol."""
    text = unicodedata.normalize("NFKC", text.translate(_PRIMES)).translate(_LOOK_ALIKES)
    letters = re.sub(r"[\s_']", "", text)
    letters = re.sub("(?i)β|ß|beta", "b", letters).replace("α", "alpha")
    return letters + "'" * text.count("'") if letters else ""


def _symbol_table() -> dict[str, dict[str, str]]:
    table: dict[str, dict[str, str]] = {}
    for key, characteristic in CHARACTERISTICS.items():
        for symbol in characteristic.symbols.split():
            stem = symbol.removesuffix("r")
            for spelling in (
                stem,
                stem + "r",
                stem.replace("α", "a"),
                stem.replace("α", "a") + "r",
            ):
                plain = _plain_symbol(spelling)
                table.setdefault(plain.lower(), {})[plain[0]] = key
    return table


_KEYS_BY_SYMBOL = _symbol_table()
_KEY_BY_NAME = {plain_words(name): key for key in CHARACTERISTICS for name in names_of(key)}
_SIZE_BY_NAME = {
    plain_words(name): key
    for key, own in SIZES.items()
    for name in (key, own.english, own.russian, *own.symbols.split())
}
_FLANK_BY_WORD = {word: flank for flank, words in _FLANK_WORDS.items() for word in words.split()}
_DEFECT_BY_WORD = {
    plain_words(word): defect
    for defect, words in _DEFECT_WORDS.items()
    for word in words.split(";")
}
