"""A table of a double-flank tester's points becomes a trace for each gear, with F″ir and f″ir."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from acceptance.traces.curve import FEWEST_A_TOOTH, FEWEST_POINTS, Curve, Misfit
from acceptance.traces.trace import COMPOSITE, DECIMALS, Trace
from ingest.options import ReadOptions
from ingest.profiles.profile import ProfiledOptions
from ingest.raw import CURVE_TEETH, RawReadings
from ingest.text.dates import parse_times
from ingest.text.numbers import parse_numbers
from ingest.validation.row_rules import Catalogue
from schemas.columns import Array, categorical, codes, concatenate, is_text, per_text
from schemas.frames.readings import GEAR_KEY
from schemas.problems import InputError, Problem
from schemas.spelling import parse_label, plain_words, stated_unit, unit_and_factor
from schemas.units import MICROMETRE, canonical_unit, dimension, scale

_ANGLE = re.compile(r"(angle|winkel|угол)( (in )?(deg|degrees?|grad|град\w*))?")
_MOST_POINTS = 1_000_000
_WIDEST_RANGE = 5000  # µm
_ENDS_A_RUN = pd.Timedelta(seconds=30)
_DEGREES = re.compile(r"|°|deg|degrees?|grad|град\w*\.?", re.IGNORECASE)


def read_curves(
    raw: RawReadings, options: ReadOptions, parts: Catalogue | None, features: Collection[str]
) -> None:
    frame = raw.frame
    if not (is_point := per_text(frame.characteristic, _is_of_a_curve)).any():
        return
    is_angle = per_text(
        frame.characteristic, lambda name: bool(_ANGLE.fullmatch(plain_words(name)))
    )
    if COMPOSITE in features and not is_angle.any():
        return
    if not (is_angle.any() or set(frame.characteristic[is_point].unique()) & set(raw.settled)):
        if frame[is_point].duplicated([*GEAR_KEY, "measured_at"]).sum() >= FEWEST_POINTS:
            raise InputError([Problem("formats.curve_needs_angles")])
        return
    if raw.problems:  # a row that was not read would be a gap
        raise InputError(raw.problems)
    rows = frame.assign(is_point=is_point)[is_point | is_angle].sort_values("line", kind="stable")
    results = []
    times = parse_times(rows.measured_at.cat.categories, options.date_order).local
    rows["time"] = times[codes(rows.measured_at)]
    pauses = rows.groupby(list(GEAR_KEY), observed=True).time.diff().abs() >= _ENDS_A_RUN
    run = pauses.groupby([rows[name] for name in GEAR_KEY], observed=True).cumsum()
    for (part, *_), own in rows.groupby([*GEAR_KEY, run], observed=True, sort=False):
        teeth = parts[part].definition.teeth if parts and part in parts else None
        if parts and part in parts and not teeth:
            raise InputError([Problem("formats.curve_needs_teeth", {"part": part})])
        results.append(_results(raw, own, teeth, options, has_angles=bool(is_angle.any())))
    rest = frame[~(is_point | is_angle)].assign(curve_teeth=np.int16(0))
    raw.frame = concatenate([rest, *(each[[*frame.columns, CURVE_TEETH]] for each in results)])


def _is_of_a_curve(name: str) -> bool:
    return plain_words(parse_label(name).characteristic) == plain_words(COMPOSITE)


def _results(
    raw: RawReadings, rows: pd.DataFrame, teeth: int | None, options: ReadOptions, has_angles: bool
) -> pd.DataFrame:
    """With no part to give the teeth, only F″ir."""
    points, line = _numbers(rows[rows.is_point]), rows.line.iloc[0]
    if not 1 < len(points) <= _MOST_POINTS:
        raise _fault("curve_too_coarse", line, fewest=FEWEST_A_TOOTH)
    own = rows[rows.is_point].iloc[0]
    unit = (
        parse_label(own.characteristic).unit
        or stated_unit(own.unit)
        or own.unit
        or options.unit
        or ""
    )
    is_of_angle = ~rows.is_point & per_text(rows.unit, lambda x: bool(_DEGREES.fullmatch(x)))
    others = (rows.unit != own.unit) & ~is_of_angle
    for line, text in rows.loc[others, ["line", "unit"]].head(1).to_numpy():
        raise InputError([Problem("readings.bad_unit", line=int(line), value=text)])
    name, factor = unit_and_factor(canonical_unit(unit) or MICROMETRE)
    if dimension(name) != "length":
        raise InputError([Problem("readings.bad_unit", line=int(own.line), value=unit)])
    values = (points - points.median()).to_numpy() * factor * scale(name) / scale(MICROMETRE)
    if not np.ptp(values) <= _WIDEST_RANGE:
        raise _fault("curve_garbled", points.index[np.abs(values).argmax()])
    if has_angles:
        curve = Curve.of(_rising(_numbers(rows[~rows.is_point]), points.index), values, True)
    else:
        is_counted = _has_due_count(raw, len(values), options, line)
        curve = Curve.of(360 * np.arange(len(values)) / len(values), values, is_counted)
    _check_curve(curve, points.index, teeth or 0, line)
    found = {"radial_composite_total": float(np.ptp(curve.values))}
    if teeth:
        found["radial_composite_tooth"] = curve.worst_pitch(teeth).size
    drawn = Trace.of_a_turn(COMPOSITE, curve.worst_turn(teeth or 1).round(DECIMALS))
    raw.traces[int(own.line)] = [replace(drawn, curve=curve)]
    at = np.arange(len(found))
    # With its unit unstated, a curve in millimetres is refused as any such value is.
    return (
        rows[rows.is_point]
        .iloc[0 * at]
        .assign(
            characteristic=categorical(at, list(found)),
            value=categorical(at, [f"{each:.3f}" for each in found.values()]),
            unit=categorical(0 * at, [MICROMETRE if unit else ""]),
            curve_teeth=np.array([0, teeth or 0], np.int16)[at],
        )
    )


def _numbers(rows: pd.DataFrame) -> pd.Series:
    """By line."""
    rows = rows[~is_text(rows.value, "")]
    numbers = parse_numbers(rows.value.cat.categories)[codes(rows.value)]
    for line, text in rows.loc[~np.isfinite(numbers), ["line", "value"]].head(1).to_numpy():
        raise InputError([Problem("readings.not_a_number", line=int(line), value=text)])
    if (twice := rows.line.duplicated()).any():
        raise _fault("curve_garbled", rows.line[twice].iloc[0])
    return pd.Series(numbers, rows.line.to_numpy())


def _rising(angles: pd.Series, lines: pd.Index) -> Array:
    """From zero, whichever way the tester turned, and through any return to 0°."""
    if len(lacking := lines.symmetric_difference(angles.index)):
        raise _fault("curve_garbled", lacking[0])
    turned = np.unwrap(angles[lines].to_numpy(), period=360)
    turned = (turned - turned[0]) * (1 if turned[-1] >= turned[0] else -1)
    if len(back := np.flatnonzero(np.diff(turned) <= 0)):
        raise _fault("curve_garbled", lines[back[0] + 1])
    return turned


def _check_curve(curve: Curve, lines: pd.Index, teeth: int, line: int) -> None:
    """`teeth` is 0 where no part gives them."""
    if teeth:
        _refuse_misfit(curve.span_misfit(teeth), teeth, line)
    angles = curve.angles
    steps = np.diff(angles)
    usual = float(np.median(steps))
    if angles[-1] + 1.5 * usual < 360:
        raise _fault("curve_not_a_turn", lines[-1], degrees=int(angles[-1] + usual))
    if curve.is_too_coarse(teeth):
        raise _fault("curve_too_coarse", lines[int(steps.argmax()) + 1], fewest=FEWEST_A_TOOTH)
    _check_signal(angles, curve.values, lines)
    if teeth:
        _refuse_misfit(curve.teeth_misfit(teeth), teeth, line)


def _refuse_misfit(misfit: Misfit | None, teeth: int, line: int) -> None:
    if misfit is None:
        return
    if misfit.order is None:
        raise _fault("curve_unproven", line)
    raise _fault("curve_other_teeth", line, teeth=teeth, order=round(misfit.order, 1))


def _check_signal(angles: Array, values: Array, lines: pd.Index) -> None:
    """A probe that sticks, or reaches the end of its range, hides the true extremes."""
    starts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    lengths = np.diff(angles[starts], append=angles[-1])
    if lengths.max() > 120 or (len(starts) > FEWEST_POINTS and lengths.max() > 45):
        raise _fault("curve_stuck", lines[starts[lengths.argmax()]])
    for end in (values.min(), values.max()):
        if len(np.unique(values)) > 20 and np.mean(values == end) > 0.15:
            raise _fault("curve_stuck", lines[(values == end).argmax()])


def _has_due_count(raw: RawReadings, count: int, options: ReadOptions, line: int) -> bool:
    """Whether the profile's count of points tells that a curve with no angles is a whole turn."""
    profile = options.profiles.get(raw.profile) if isinstance(options, ProfiledOptions) else None
    due = profile.points_a_turn if profile else None
    if due and count != due:
        raise _fault("curve_other_count", line, count=count, due=due)
    return bool(due)


def _fault(code: str, line: int, **params: object) -> InputError:
    return InputError([Problem(f"formats.{code}", params, line=int(line))])
