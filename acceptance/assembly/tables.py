"""The results' JSON as small tables in words, for a person to read."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from schemas.characteristics import symbol_of
from schemas.messages import say
from schemas.units import format_number

Result = dict[str, Any]  # what a study's `to_dict` gives, or a part of that

_SHAFTS = ("pinion", "wheel")
_FORMULAS = ("published", "palmgren")


class TextTable(NamedTuple):
    """A table whose every cell is ready to print."""

    title: str
    headings: list[str]
    rows: list[list[str]]


class Tables:
    """Words each command's result as tables, in one language."""

    def __init__(self, lang: str = "en") -> None:
        self.lang = lang

    def backlash(self, result: Result) -> Iterator[TextTable]:
        """Yield the figures from tolerances, and then any from measured parts."""
        yield self._extremes(result)
        sampling = result["sampling"]
        title = self._say("simulated", **sampling, shape=self._say(sampling["distribution"]))
        yield self._distributions(title, result["monte_carlo"])
        if "prediction" in result:
            prediction = result["prediction"]
            yield self._predicted_distributions(prediction)
            yield self._shares(prediction)
            yield self._contributions(prediction)

    def pairing(self, result: Result) -> Iterator[TextTable]:
        """Yield the pairs, their gain over random pairing, and any gears that are left over."""
        yield self._pairs(result)
        yield self._pair_counts(result)
        left_over = self._left_over(result)
        if left_over.rows:
            yield left_over

    def final_drive(self, result: Result) -> Iterator[TextTable]:
        """Yield the drive's main figures, and then its results in each direction."""
        yield self._drive(result)
        for direction in ("forward", "reverse"):
            yield self._forces(result[direction], direction)
            yield self._bearings(result[direction], direction)
            yield self._axes(result[direction], direction)
            yield self._sweep(result["sweep"], direction)

    # Backlash

    def _extremes(self, result: Result) -> TextTable:
        rows = []
        for formula in ("max_rss", "max_worst_case", "max_worst_case_with_runout"):
            rows.append([self._say(formula), *self._numbers(None, result[formula], decimals=1)])
        for formula in ("rack_shift", "rack_shift_published"):
            extremes = result[formula] or {}
            figures = self._numbers(extremes.get("min"), extremes.get("max"), decimals=1)
            rows.append([self._say(formula), *figures])
        return self._table(self._say("by_tolerances"), "formula least most", rows)

    def _distributions(self, title: str, summaries: Result) -> TextTable:
        rows = []
        for formula, summary in summaries.items():
            if summary:
                figures = [summary[name] for name in ("mean", "sd", "min", "max")]
                rows.append([self._say(formula), *self._numbers(*figures, decimals=1)])
        return self._table(title, "formula mean sd least most", rows)

    def _predicted_distributions(self, prediction: Result) -> TextTable:
        summaries = {
            chain: prediction[chain]["distribution"]
            for chain in ("rack_shift", "errors")
            if prediction[chain]
        }
        return self._distributions(self._say("by_measurements"), summaries)

    def _shares(self, prediction: Result) -> TextTable:
        rows = []
        for side in ("under", "over", "outside"):
            if prediction[side]:
                percentages = [100 * prediction[side][name] for name in ("share", "low", "high")]
                rows.append([self._say(side), *self._numbers(*percentages, decimals=2)])
        confidence = round(100 * prediction["confidence"])
        title = self._say("shares", limits=self._limits(prediction), confidence=confidence)
        return self._table(title, "assemblies share low high", rows)

    def _contributions(self, prediction: Result) -> TextTable:
        rows = []
        for contribution in prediction["contributions"]:
            member, characteristic = contribution["term"].split(".")
            term = f"{self._say(member)} {symbol_of(characteristic, self.lang)}"
            measured = str(contribution["parts_measured"] or self._say("assumed"))
            percentage = 100 * contribution["variance_share"]
            figures = [contribution["mean"], contribution["sd"], percentage]
            rows.append([term, measured, *self._numbers(*figures, decimals=1)])
        return self._table(self._say("contributions"), "term measured mean sd variance", rows)

    # Selective assembly

    def _pairs(self, result: Result) -> TextTable:
        rows = [
            [pair["pinion"], pair["wheel"], *self._numbers(pair["backlash"], decimals=1)]
            for pair in result["pairs"]
        ]
        title = self._say("pairs", limits=self._limits(result))
        return self._table(title, "pinion wheel backlash", rows)

    def _pair_counts(self, result: Result) -> TextTable:
        row = [str(result["possible_pairs"]), str(len(result["pairs"]))]
        row += self._numbers(result["random_pairs"], result["gain"], decimals=1)
        return self._table(self._say("pair_counts"), "possible chosen at_random gain", [row])

    def _left_over(self, result: Result) -> TextTable:
        rows = []
        for reason in ("unpaired", "unmeasured"):
            for member, serials in result[reason].items():
                if serials:
                    rows.append([self._say(member), self._say(reason), " ".join(serials)])
        return self._table(self._say("left_over"), "member why serials", rows)

    # The final drive

    def _drive(self, result: Result) -> TextTable:
        cone_angles = [result["cone_angles"][shaft] for shaft in _SHAFTS]
        row = self._numbers(result["torque"], decimals=1)
        row += self._numbers(result["ratio"], *cone_angles, decimals=2)
        return self._table(self._say("drive"), "torque ratio pinion_cone wheel_cone", [row])

    def _forces(self, case: Result, direction: str) -> TextTable:
        rows = [
            [self._say(shaft), *self._numbers(*case[shaft]["force"].values(), decimals=0)]
            for shaft in _SHAFTS
        ]
        title = self._say("forces", direction=self._say(direction))
        return self._table(title, "member tangential axial radial", rows)

    def _bearings(self, case: Result, direction: str) -> TextTable:
        rows = []
        for shaft in _SHAFTS:
            for letter, bearing in case[shaft]["bearings"].items():
                load = [bearing["load"]["resultant"], bearing["load"]["direction"]]
                displacements = [bearing["displacement"][formula] for formula in _FORMULAS]
                row = [letter, *self._numbers(*load, decimals=0)]
                row += self._numbers(*displacements, decimals=4)
                rows.append(row)
        title = self._say("bearings", direction=self._say(direction), **case["yields_most"])
        return self._table(title, "bearing load angle published palmgren", rows)

    def _axes(self, case: Result, direction: str) -> TextTable:
        rows = []
        for shaft in _SHAFTS:
            for figure in ("offset", "tilt"):
                sizes = [case[shaft][figure][formula]["resultant"] for formula in _FORMULAS]
                row = [self._say(shaft), self._say(figure), *self._numbers(*sizes, decimals=4)]
                rows.append(row)
        title = self._say("axes", direction=self._say(direction))
        return self._table(title, "member figure published palmgren", rows)

    def _sweep(self, sweep: list[Result], direction: str) -> TextTable:
        """Put both shafts' offsets, by both formulas, in one row for each torque."""
        by_torque: dict[float, list[float]] = {}
        for step in sweep:
            if step["direction"] == direction:
                offsets = by_torque.setdefault(step["torque"], [])
                offsets += [step["pinion_offset"], step["wheel_offset"]]
        rows = [
            self._numbers(torque, decimals=1) + self._numbers(*offsets, decimals=4)
            for torque, offsets in by_torque.items()
        ]

        headings = [self._say("torque")]
        for formula in _FORMULAS:
            headings += [f"{self._say(shaft)}, {self._say(formula)}" for shaft in _SHAFTS]
        title = self._say("sweep", direction=self._say(direction))
        return TextTable(title, headings, rows)

    # Words and numbers

    def _limits(self, result: Result) -> str:
        least, most = self._numbers(result["backlash_min"], result["backlash_max"], decimals=1)
        if result["backlash_max"] is None:
            return f"≥ {least}"
        return f"{least} … {most}"

    def _table(self, title: str, headings: str, rows: list[list[str]]) -> TextTable:
        """Make a table. `headings` holds the names of their messages, with spaces between."""
        return TextTable(title, [self._say(name) for name in headings.split()], rows)

    def _numbers(self, *values: float | None, decimals: int) -> list[str]:
        return [
            "—" if value is None else format_number(round(value, decimals), self.lang, decimals)
            for value in values
        ]

    def _say(self, name: str, /, **params: Any) -> str:
        return say(f"assembly_tables.{name}", self.lang, **params)
