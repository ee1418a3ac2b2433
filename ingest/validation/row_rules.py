"""The rules for a file's readings, and each breach as a problem at the file's own line."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from acceptance.parts.specification import Specification
from ingest.raw import RawReadings
from ingest.validation.given_names import is_only_signs
from ingest.validation.plausibility import deviation_rule
from ingest.validation.typed_columns import BAD_TOOTH, UNPARSED
from schemas.characteristics import CHARACTERISTICS, CONTACT_DEFECTS
from schemas.columns import Array, codes, is_text, number_groups, per_text
from schemas.frames.readings import GEAR_KEY, RowRule, broken_rules
from schemas.problems import SHOWN_PER_KIND, Problem
from schemas.spelling import parse_label
from schemas.units import dimension

Catalogue = Mapping[str, Specification]

_OF_THE_ROW = (*GEAR_KEY, "measured_at")
_EARLIEST = np.datetime64("1970-01-02")
_LATEST = np.datetime64("2200-01-01")


def find_problems(
    raw: RawReadings, frame: pd.DataFrame, rules: Sequence[RowRule], is_typed: bool = False
) -> tuple[list[Problem], Array]:
    """The problems, and which rows have none. `frame` keeps the index of `raw.frame`."""
    problems: list[Problem] = []
    sound = np.ones(len(frame), bool)
    for rule, positions in broken_rules(frame, rules, is_typed):
        sound[positions] = False
        problems += _describe(raw, frame, rule, positions)
    return problems, sound


def _describe(
    raw: RawReadings, frame: pd.DataFrame, rule: RowRule, positions: Array
) -> Iterator[Problem]:
    if rule.column in _OF_THE_ROW:
        # A wide row has become several readings, but its fault is one.
        positions = positions[number_groups(frame.line.to_numpy()[positions])[1]]
    for position in positions[:SHOWN_PER_KIND]:
        row = raw.frame.loc[frame.index[position]]
        unheaded = rule.column if rule.column in _OF_THE_ROW else row.characteristic
        yield Problem(
            rule.code,
            rule.params(frame, position),
            line=int(row.line) or None,
            column=raw.headings.get(rule.column, unheaded),
            value=row[rule.column],
            more=max(0, len(positions) - SHOWN_PER_KIND) if position == positions[0] else 0,
        )


def spelling_rules(absent: Sequence[str]) -> list[RowRule]:
    """Whether each cell says something. A column that is `absent` is reported once, elsewhere."""

    def valued(frame: pd.DataFrame, broken: Array) -> Array:
        return frame.has_value.to_numpy() & broken

    def is_blank(name: str, frame: pd.DataFrame) -> Array:
        return valued(frame, is_text(frame[name], ""))

    def bad_time(frame: pd.DataFrame) -> Array:
        time = frame.measured_at.to_numpy()
        return (
            frame.has_time.to_numpy()
            & ~frame.time_ambiguous.to_numpy()
            & ~((time > _EARLIEST) & (time < _LATEST))
        )

    def unread(frame: pd.DataFrame, words: bool) -> Array:
        return valued(frame, ~frame.is_number.to_numpy() & (frame.is_word.to_numpy() == words))

    defects = {"known": ", ".join(CONTACT_DEFECTS)}
    return [
        *(
            RowRule("readings.blank", name, partial(is_blank, name))
            for name in (*GEAR_KEY, "characteristic")
            if name not in absent
        ),
        RowRule("tables.signs_for_serial", "serial", lambda f: valued(f, is_only_signs(f.serial))),
        RowRule("readings.bad_time", "measured_at", bad_time),
        RowRule("readings.which_date_order", "measured_at", lambda f: f.time_ambiguous.to_numpy()),
        RowRule("readings.bad_tooth", "tooth", lambda f: f.tooth.to_numpy() == BAD_TOOTH),
        RowRule("readings.bad_flank", "flank", lambda f: is_text(f.flank, UNPARSED)),
        RowRule("readings.not_a_number", "value", partial(unread, words=False)),
        RowRule("readings.bad_defect", "value", partial(unread, words=True), lambda f, i: defects),
        RowRule("tables.scale_or_tolerance", "value", lambda f: f.scale_in_doubt.to_numpy()),
        RowRule("readings.bad_unit", "unit", lambda f: valued(f, _unit_unfit(f))),
        RowRule(
            "readings.contradiction", "characteristic", lambda f: f.contradicts_label.to_numpy()
        ),
    ]


def _unit_unfit(frame: pd.DataFrame) -> Array:
    keys, units = frame.characteristic.cat.categories, frame.unit.cat.categories
    known = [position for position, key in enumerate(keys) if key in CHARACTERISTICS]
    unfit = np.zeros((len(known) + 1, len(units)), bool)
    row_of_key = np.full(len(keys), len(known))
    for row, position in enumerate(known):
        own = dimension(CHARACTERISTICS[keys[position]].unit)
        unfit[row], row_of_key[position] = [dimension(unit) != own for unit in units], row
    return unfit[row_of_key[codes(frame.characteristic)], codes(frame.unit)]


def known_part_rule(parts: Catalogue) -> RowRule:
    known = {"known": ", ".join(list(parts)[:SHOWN_PER_KIND]) or "—"}
    return RowRule(
        "readings.unknown_part",
        "part",
        lambda frame: per_text(frame.part, lambda part: part != "" and part not in parts),
        lambda frame, position: known,
    )


def part_rules(parts: Catalogue) -> list[RowRule]:
    """Whether a reading fits the part that it is said to be of."""

    def teeth(part: str) -> int:
        return (parts[part].definition.teeth if part in parts else None) or 10**4

    def limit_unit(frame: pd.DataFrame, position: int) -> str:
        part, key, unit = (
            frame[name].iloc[position] for name in ("part", "characteristic", "unit")
        )
        limit = parts[part].limit_for(key) if part in parts else None
        return limit.unit if limit else unit

    def other_unit(frame: pd.DataFrame) -> Array:
        general = per_text(frame.characteristic, lambda key: key not in CHARACTERISTICS)
        if not general.any():
            return general
        group, firsts = number_groups(
            *(codes(frame[n]) for n in ("part", "characteristic", "unit"))
        )
        differs = [dimension(limit_unit(frame, i)) != dimension(frame.unit.iloc[i]) for i in firsts]
        return general & np.array(differs)[group]

    return [
        RowRule(
            "readings.no_such_tooth",
            "tooth",
            lambda frame: frame.tooth.to_numpy() > per_text(frame.part, teeth, np.int16),
            lambda frame, position: {"teeth": teeth(frame.part.iloc[position])},
        ),
        RowRule("readings.other_unit", "unit", other_unit, lambda f, i: {"unit": limit_unit(f, i)}),
        deviation_rule(parts),
    ]


def duplicate_rules(raw: RawReadings) -> list[RowRule]:
    """`twin` is the position of the first row that is the same reading at the same time."""

    def conflicts(frame: pd.DataFrame, by_case: bool) -> Array:
        value, twin = frame.value.to_numpy(), frame.twin.to_numpy()
        differs = value != value[twin]
        if not differs.any():
            return differs
        cased = per_text(raw.frame.characteristic, lambda text: parse_label(text).rests_on_case)
        return differs & (cased[frame.index] == by_case)

    def first_line(frame: pd.DataFrame, position: int) -> dict[str, int]:
        return {"line": int(frame.line.iloc[frame.twin.iloc[position]])}

    return [
        RowRule("readings.conflict", "value", partial(conflicts, by_case=False), first_line),
        RowRule("readings.conflict_or_case", "value", partial(conflicts, by_case=True), first_line),
    ]
