"""The results' JSON as small tables in words, for a person to read."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from schemas.characteristics import symbol_of
from schemas.messages import say
from schemas.units import format_number

Result = dict[str, Any]

_MAXIMA = ("max_rss", "max_worst_case", "max_worst_case_with_runout")
_SHAFTS, _FORMULAS = ("pinion", "wheel"), ("published", "palmgren")


class TextTable(NamedTuple):
    title: str
    headings: list[str]
    rows: list[list[str]]


class Tables:
    def __init__(self, lang: str = "en") -> None:
        self.lang = lang

    def backlash(self, result: Result) -> Iterator[TextTable]:
        extremes = {key: {"max": result[key]} for key in _MAXIMA}
        extremes |= {key: result[key] or {} for key in ("rack_shift", "rack_shift_published")}
        rows = [
            [self._say(key), *self._numbers(1, own.get("min"), own.get("max"))]
            for key, own in extremes.items()
        ]
        yield self._table(self._say("by_tolerances"), "formula least most", rows)
        sampling = result["sampling"]
        title = self._say("simulated", **sampling | {"shape": self._say(sampling["distribution"])})
        yield self._distributions(title, result["monte_carlo"])
        if "prediction" in result:
            yield from self._prediction(result["prediction"])

    def pairing(self, result: Result) -> Iterator[TextTable]:
        rows = [
            [p["pinion"], p["wheel"], *self._numbers(1, p["backlash"])] for p in result["pairs"]
        ]
        title = self._say("pairs", limits=self._limits(result))
        yield self._table(title, "pinion wheel backlash", rows)
        counts = [str(result["possible_pairs"]), str(len(rows))]
        gain = counts + self._numbers(1, result["random_pairs"], result["gain"])
        yield self._table(self._say("pair_counts"), "possible chosen at_random gain", [gain])
        left = [
            [self._say(member), self._say(why), " ".join(serials)]
            for why in ("unpaired", "unmeasured")
            for member, serials in result[why].items()
            if serials
        ]
        if left:
            yield self._table(self._say("left_over"), "member why serials", left)

    def final_drive(self, result: Result) -> Iterator[TextTable]:
        cones = (result["cone_angles"][shaft] for shaft in _SHAFTS)
        drive = self._numbers(1, result["torque"]) + self._numbers(2, result["ratio"], *cones)
        yield self._table(self._say("drive"), "torque ratio pinion_cone wheel_cone", [drive])
        for direction in ("forward", "reverse"):
            yield from self._load_case(result[direction], self._say(direction))
            yield self._sweep(result["sweep"], direction)

    def _prediction(self, prediction: Result) -> Iterator[TextTable]:
        chains = {
            k: prediction[k] and prediction[k]["distribution"] for k in ("rack_shift", "errors")
        }
        yield self._distributions(self._say("by_measurements"), chains)
        shares = [
            [self._say(side), *self._numbers(2, *(100 * x for x in prediction[side].values()))]
            for side in ("under", "over", "outside")
            if prediction[side]
        ]
        confidence = round(100 * prediction["confidence"])
        title = self._say("shares", limits=self._limits(prediction), confidence=confidence)
        yield self._table(title, "assemblies share low high", shares)
        terms = [
            [
                self._term(each["term"]),
                str(each["parts_measured"] or self._say("assumed")),
                *self._numbers(1, each["mean"], each["sd"], 100 * each["variance_share"]),
            ]
            for each in prediction["contributions"]
        ]
        yield self._table(self._say("contributions"), "term measured mean sd variance", terms)

    def _distributions(self, title: str, summaries: Result) -> TextTable:
        rows = [
            [self._say(key), *self._numbers(1, *(own[k] for k in ("mean", "sd", "min", "max")))]
            for key, own in summaries.items()
            if own
        ]
        return self._table(title, "formula mean sd least most", rows)

    def _load_case(self, case: Result, direction: str) -> Iterator[TextTable]:
        forces = [[self._say(s), *self._numbers(0, *case[s]["force"].values())] for s in _SHAFTS]
        title = self._say("forces", direction=direction)
        yield self._table(title, "member tangential axial radial", forces)
        bearings = [
            [
                name,
                *self._numbers(0, own["load"]["resultant"], own["load"]["direction"]),
                *self._numbers(4, *(own["displacement"][formula] for formula in _FORMULAS)),
            ]
            for shaft in _SHAFTS
            for name, own in case[shaft]["bearings"].items()
        ]
        title = self._say("bearings", direction=direction, **case["yields_most"])
        yield self._table(title, "bearing load angle published palmgren", bearings)
        axes = [
            [
                self._say(shaft),
                self._say(what),
                *self._numbers(4, *(case[shaft][what][f]["resultant"] for f in _FORMULAS)),
            ]
            for shaft in _SHAFTS
            for what in ("offset", "tilt")
        ]
        title = self._say("axes", direction=direction)
        yield self._table(title, "member figure published palmgren", axes)

    def _sweep(self, sweep: list[Result], direction: str) -> TextTable:
        offsets: dict[float, list[float]] = {}
        for row in sweep:
            if row["direction"] == direction:
                offsets.setdefault(row["torque"], []).extend(row[f"{s}_offset"] for s in _SHAFTS)
        rows = [
            self._numbers(1, torque) + self._numbers(4, *own) for torque, own in offsets.items()
        ]
        headings = [f"{self._say(s)}, {self._say(f)}" for f in _FORMULAS for s in _SHAFTS]
        title = self._say("sweep", direction=self._say(direction))
        return TextTable(title, [self._say("torque"), *headings], rows)

    def _limits(self, result: Result) -> str:
        least, most = result["backlash_min"], result["backlash_max"]
        return ("≥ {}" if most is None else "{} … {}").format(*self._numbers(1, least, most))

    def _term(self, name: str) -> str:
        member, characteristic = name.split(".")
        return f"{self._say(member)} {symbol_of(characteristic, self.lang)}"

    def _table(self, title: str, headings: str, rows: Iterable[list[str]]) -> TextTable:
        return TextTable(title, [self._say(name) for name in headings.split()], list(rows))

    def _numbers(self, decimals: int, *values: float | None) -> list[str]:
        return [
            "—" if value is None else format_number(round(value, decimals), self.lang, decimals)
            for value in values
        ]

    def _say(self, name: str, /, **params: Any) -> str:
        return say(f"assembly_tables.{name}", self.lang, **params)
