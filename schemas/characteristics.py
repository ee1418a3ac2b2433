"""The one registry of characteristics: keys, symbols, names, units and plausible values."""

from dataclasses import dataclass
from enum import Enum
from functools import partial

from schemas.units import MICROMETRE, PERCENT, WORD

LEFT, RIGHT, NO_FLANK = "left", "right", ""
FLANKS = (NO_FLANK, LEFT, RIGHT)

# A defect is stored as its position here, so new ones go at the end.
CONTACT_DEFECTS = ("none", "end_runout", "split", "edge", "wandering")

# Only these have a nominal to take away. Beside a runout, a "nominal" is a target or a limit, and
# taking it away would make a bad gear look good.
MEASURED_AS_SIZES = (
    "tooth_thickness",
    "base_tangent_deviation",
    "measuring_centre_distance",
    "centre_distance_deviation",
)
SPAN = "base_tangent_deviation"
# With no nominal a span is only a size, and this name holds a gear whose deviation decides.
SPAN_AS_A_SIZE = "WK for base tangent deviation"


class Sign(Enum):
    UNSIGNED = "never negative; zero is a natural bound"
    ABOUT_ZERO = "either sign; a lone maximum bounds the magnitude"
    SIGNED = "either sign; each limit bounds its own side"


@dataclass(frozen=True)
class Characteristic:
    key: str
    symbols: str  # separated by spaces; the first is the one shown
    english: str
    russian: str
    sign: Sign = Sign.UNSIGNED
    per_flank: bool = False
    unit: str = MICROMETRE
    # A smaller value than this is beyond any gear and any gauge, so its unit must be wrong.
    floor: float = 0
    can_be_zero: bool = True
    # Where it follows from another: that key, and `mean`, `variation`, `twist` or `band`.
    source: str = ""
    statistic: str = ""

    @property
    def symbol(self) -> str:
        return self.symbols.partition(" ")[0]

    @property
    def ceiling(self) -> float:
        return 100 if self.unit == PERCENT else 5000


_U, _Z, _S = Sign.UNSIGNED, Sign.ABOUT_ZERO, Sign.SIGNED
_C = Characteristic

# fmt: off
_ALL = (
    _C("radial_composite_total", "F″ir", "Total radial composite deviation",
       "Колебание измерительного межосевого расстояния за оборот", floor=1, can_be_zero=False),
    _C("radial_composite_tooth", "f″ir", "Tooth-to-tooth radial composite deviation",
       "Колебание измерительного межосевого расстояния на одном зубе",
       floor=0.3, can_be_zero=False),
    _C("base_tangent_variation", "Vwr Fvwr", "Base tangent variation",
       "Колебание длины общей нормали", floor=0.1),
    _C("runout", "Frr", "Runout", "Радиальное биение зубчатого венца", floor=0.3),
    _C("helix", "Fβr", "Helix deviation", "Погрешность направления зуба", _Z, True),
    _C("profile", "ffr Fα", "Profile deviation", "Погрешность профиля зуба", _U, True, floor=0.1),
    _C("base_pitch", "fpbr", "Base pitch deviation", "Отклонение шага зацепления", _Z, True),
    _C("contact_height", "", "Contact pattern height", "Пятно контакта по высоте",
       _S, True, PERCENT, floor=1.001),
    _C("contact_length", "", "Contact pattern length", "Пятно контакта по длине",
       _S, True, PERCENT, floor=1.001),
    _C("contact_defect", "", "Contact pattern defect", "Дефект пятна контакта", _U, True, WORD),
    _C("profile_crowning", "Cα", "Profile crowning", "Выпуклость профиля", _S, True),
    _C("helix_crowning", "Cβ", "Helix crowning", "Бочкообразность", _S, True),
    _C("tooth_thickness", "Acr Ecr Esr", "Tooth thickness deviation",
       "Отклонение толщины зуба", _S),
    _C("rack_shift", "AHr EHr", "Rack shift", "Смещение исходного контура", _S),
    _C("base_tangent_deviation", "AWmr EWmr", "Mean base tangent deviation",
       "Отклонение средней длины общей нормали", _S),
    _C("measuring_centre_distance", "Aa″", "Measuring centre distance deviation",
       "Отклонение измерительного межосевого расстояния", _S),
    _C("centre_distance_deviation", "far", "Centre distance deviation",
       "Отклонение межосевого расстояния", _Z),
    _C("axis_inclination", "fxr", "Axis inclination", "Непараллельность осей", _Z),
    _C("axis_skew", "fyr", "Axis skew", "Перекос осей", _Z),
    _C("backlash", "jn", "Backlash", "Боковой зазор"),
    _C("tangential_composite_total", "F′ir", "Total tangential composite deviation",
       "Кинематическая погрешность", _U, True, floor=0.5, can_be_zero=False),
    _C("tangential_composite_tooth", "f′ir", "Tooth-to-tooth tangential composite deviation",
       "Местная кинематическая погрешность", _U, True, floor=0.2, can_be_zero=False),
    _C("cyclic_error", "fzkr", "Cyclic error", "Циклическая погрешность", _U, True),
    _C("cumulative_pitch", "Fpr", "Cumulative pitch deviation", "Накопленная погрешность шага",
       _U, True, floor=0.3),
    _C("sector_pitch", "Fpgr", "Sector pitch deviation", "Накопленное отклонение шага", _Z, True),
    _C("single_pitch", "fptr fp", "Single pitch deviation", "Отклонение шага", _Z, True),
    _C("helix_slope", "fHβ", "Helix slope deviation", "Отклонение наклона линии зуба", _Z, True),
    _C("helix_form", "ffβ", "Helix form deviation", "Отклонение формы линии зуба", _U, True),
    _C("profile_slope", "fHα", "Profile slope deviation", "Отклонение наклона профиля", _Z, True),
    _C("profile_form", "ffα", "Profile form deviation", "Отклонение формы профиля", _U, True),
    _C("tip_relief", "fKo Cαa", "Tip relief", "Срез головки зуба", _Z, True),
    _C("adjacent_pitch", "fu", "Adjacent pitch difference", "Разность соседних шагов", _U, True),
    _C("pitch_variation", "", "Pitch variation", "Размах отклонений шага", _U, True),
    _C("thickness_variation", "", "Variation of tooth thickness", "Колебание толщины зуба"),
    _C("profile_band", "", "Profile beyond its K-chart", "Выход профиля за K-диаграмму", _S, True,
       source="profile", statistic="band"),
    _C("helix_band", "", "Helix beyond its K-chart", "Выход линии зуба за K-диаграмму", _S, True,
       source="helix", statistic="band"),
    _C("profile_twist", "", "Profile twist", "Скручивание по профилю", _Z, True,
       source="profile_slope", statistic="twist"),
    _C("helix_twist", "", "Helix twist", "Скручивание по линии зуба", _Z, True,
       source="helix_slope", statistic="twist"),
)
# fmt: on


def _over_the_teeth(own: Characteristic) -> tuple[Characteristic, Characteristic]:
    shared = partial(Characteristic, per_flank=True, source=own.key)
    symbol, english, russian = own.symbol, own.english, own.russian
    return (
        shared(
            f"{own.key}_mean",
            f"{symbol}m",
            f"{english}, mean",
            f"{russian}, среднее",
            own.sign,
            statistic="mean",
        ),
        shared(
            f"{own.key}_variation",
            f"V{symbol} Var{symbol}",
            f"{english}, variation",
            f"{russian}, размах",
            statistic="variation",
        ),
    )


CHARACTERISTICS = {characteristic.key: characteristic for characteristic in _ALL}
CHARACTERISTICS |= {
    each.key: each
    for key in ("profile_slope", "helix_slope", "profile_crowning", "helix_crowning", "tip_relief")
    for each in _over_the_teeth(CHARACTERISTICS[key])
}
DERIVED = {key: each for key, each in CHARACTERISTICS.items() if each.source}
# A gear's sizes are general features, like a bore, but have names that every drawing knows.
SIZES = {
    each.key: each
    for each in (
        _C("size_over_balls", "MdK", "Size over balls", "Размер по шарикам"),
        _C("tip_diameter", "da dk", "Tip diameter", "Диаметр вершин"),
        _C("root_diameter", "df", "Root diameter", "Диаметр впадин"),
    )
}
BLANK = "#blank? "  # before a key: it only holds the place of a value that a machine left out
# Before a key: the gear's revision cannot take this reading. Each has the code of its wording.
UNFIT_SIZE = "#size? "
UNFIT_UNIT = "#unit? "
UNFIT_CURVE = "#curve? "
NO_SUCH_TOOTH = "#tooth? "
LOST_VALUE = "#lost? "
MISFITS = {
    UNFIT_SIZE: "unfit_size",
    UNFIT_UNIT: "unfit_unit",
    UNFIT_CURVE: "unfit_curve",
    NO_SUCH_TOOTH: "unfit_tooth",
    LOST_VALUE: "lost_value",
}
_POSITIONS = {key: position for position, key in enumerate(CHARACTERISTICS)}


def misfit_of(name: str) -> str:
    """The mark of `MISFITS` with which a name begins, or ""."""
    return next((mark for mark in MISFITS if name.startswith(mark)), "")


def is_placeholder(name: str) -> bool:
    """Whether a reading of this name only holds its gear, and has no value to judge."""
    return name.startswith((BLANK, *MISFITS))


def unmarked(name: str) -> str:
    """The key of a placeholder; any other name as it is."""
    return name.removeprefix(misfit_of(name) or BLANK)


def with_section(key: str, section: str) -> str:
    """One name for a characteristic at one height, diameter or named place."""
    return f"{key} @{section}" if section else key


def split_section(name: str) -> tuple[str, str]:
    """The key and the section. A general feature's name stays whole, since it may hold an `@`."""
    key, _, section = name.partition(" @")
    return (key, section) if key in CHARACTERISTICS or key in SIZES else (name, "")


def name_of(key: str, lang: str = "en") -> str:
    """The full name; a general feature, such as a bore, keeps the name that the drawing gave it."""
    key = unmarked(key)
    known = CHARACTERISTICS.get(key) or SIZES.get(key)
    if known is None:
        return key
    return known.russian if lang == "ru" else known.english


def symbol_of(name: str, lang: str = "en") -> str:
    """The shortest label: the symbol if there is one, or else the name."""
    key, section = split_section(unmarked(name))
    known = CHARACTERISTICS.get(key) or SIZES.get(key)
    return with_section(known.symbol if known and known.symbol else name_of(key, lang), section)


def label_of(name: str, lang: str = "en") -> str:
    """The symbol with the name."""
    key, section = split_section(name)
    return with_section(
        " ".join(dict.fromkeys((symbol_of(key, lang), name_of(key, lang)))), section
    )


def sign_of(name: str) -> Sign:
    key = split_section(name)[0]
    if not is_per_flank(key):  # a part may have a general feature named `runout @top`
        key = name
    return CHARACTERISTICS[key].sign if key in CHARACTERISTICS else Sign.SIGNED


def is_per_flank(key: str) -> bool:
    return key in CHARACTERISTICS and CHARACTERISTICS[key].per_flank


def display_order(name: str) -> tuple[int, str]:
    return _POSITIONS.get(split_section(name)[0], len(_POSITIONS)), name
