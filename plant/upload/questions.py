"""What a person can say of a refused file, so that it can be judged without being changed."""

from dataclasses import dataclass

from ingest.options import ReadOptions
from ingest.source import SourceFile
from ingest.validation.clean_file import CleanFile, clean_file, general_features
from plant.setup.parts import list_parts
from plant.setup.profiles import list_profiles
from schemas.characteristics import CHARACTERISTICS
from schemas.frames.placeholders import NAME_COLUMNS, marked_names, with_marked_names
from schemas.frames.readings import GEAR_KEY
from schemas.marked_names import looks_marked
from schemas.problems import InputError
from storage.database import Store

# The option that settles each refusal.
_SETTLED_BY = {
    "readings.no_part": "part",
    "readings.unknown_part": "part",
    "readings.no_batch": "batch",
    "readings.no_serial": "serial",
    "readings.which_date_order": "date_order",
    "readings.too_small": "unit",
    "readings.two_spellings": "similar_names",
    "tables.unknown_scale": "unit",
    "tables.which_decimal": "decimal",
    "tables.which_encoding": "encoding",
    "tables.not_in_encoding": "encoding",
    "tables.which_sheet": "sheet",
    "tables.no_sheet": "sheet",
    "profiles.several_fit": "profile",
}

_BLANK = "readings.blank"


@dataclass(frozen=True)
class Questions:
    """Files with equal questions can take the same answers, unless a serial is among them."""

    options: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()  # that the file names, if it can be read so far
    unknown_parts: tuple[str, ...] = ()
    has_other_faults: bool = False  # which no answer is known to mend


def questions_about(
    store: Store, source: SourceFile, options: ReadOptions, error: InputError
) -> Questions:
    codes = {problem.code for problem in error.problems}
    asked = list(dict.fromkeys(_SETTLED_BY[code] for code in _SETTLED_BY if code in codes))
    if not (asked or _BLANK in codes):
        return Questions()
    known = list_parts(store)
    try:
        file = clean_file(source, options, None, list_profiles(store))
    except InputError:
        file = None
    if file and _BLANK in codes:  # only some of its rows lack the name
        blank = [name for name in GEAR_KEY if (file.gears[name] == "").any()]
        asked += [name for name in blank if name != "serial" and name not in asked]
        codes -= {_BLANK} if blank and "serial" not in blank else set()
    parts = [] if file is None else [part for part in file.gears.part.unique() if part]
    unknown = [part for part in parts if part not in known]
    unknown = unknown or [p.value or "" for p in error.problems if p.code.endswith("unknown_part")]
    if "serial" in asked and not (file and _is_one_gear(file, general_features(known))):
        asked.remove("serial")
    return Questions(tuple(asked), tuple(parts), tuple(unknown), bool(codes - _SETTLED_BY.keys()))


def _is_one_gear(file: CleanFile, features: set[str]) -> bool:
    """One serial for a file of several gears would make them re-measurements of each other."""
    names = {name.casefold() for name in marked_names(file.readings).unique()}
    may_hold_serials = names - {name.casefold() for name in (*CHARACTERISTICS, *features)}
    repeats = file.readings.duplicated([*NAME_COLUMNS, "flank", "section", "tooth"]).any()
    return not (may_hold_serials or repeats)


def own_features(store: Store, source: SourceFile, options: ReadOptions) -> dict[str, str] | None:
    """The file's general features with their units; None if it has gear characteristics."""
    try:
        readings = clean_file(source, options, None, list_profiles(store)).readings
    except InputError:
        return None
    named = with_marked_names(readings)[["characteristic", "unit"]]
    units = dict(named.drop_duplicates().to_numpy().tolist())
    if units.keys() & CHARACTERISTICS.keys():
        return None
    return {name: unit for name, unit in units.items() if not looks_marked(name)}
