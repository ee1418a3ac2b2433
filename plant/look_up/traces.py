"""Stored traces: one gear's with their likely causes, and many gears' together."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from acceptance.reports.gear import GearChart
from acceptance.reports.paper import Line, Paper, Plot, Table, worded_facts
from acceptance.traces.causes import likely_causes
from acceptance.traces.composite import amplitudes
from acceptance.traces.overlay import Overlay
from acceptance.traces.trace import COMPOSITE, HELIX, PITCH, PROFILE, RUNOUT, Trace
from acceptance.verdicts.attempts import attempts_of
from acceptance.verdicts.outcomes import FAIL
from plant.look_up.gears import GearHistory, gear_history, gears_of_batch
from schemas.messages import say
from schemas.problems import refusal
from storage.database import Store
from storage.measurements.gears import batch_ids
from storage.measurements.traces import Run, load_runs, parts_with_traces

__all__ = ["Run"]

KINDS = (PROFILE, HELIX, PITCH, RUNOUT, COMPOSITE)
OF_A_TURN = (COMPOSITE, RUNOUT, PITCH)


class Chosen(NamedTuple):
    """Which of a part's runs to take."""

    batch: str | None = None
    machine: str | None = None
    since: datetime | None = None
    until: datetime | None = None


def gear_chart(
    store: Store, part: str | None, batch: str, serial: str, upload: int | None = None
) -> GearChart:
    with store.reading() as connection:
        named = gears_of_batch(connection, part, batch, serial).iloc[0]
        history = gear_history(connection, named.part, named.batch, named.serial)
    return chart_of(history, upload)


def chart_of(history: GearHistory, upload: int | None = None) -> GearChart:
    """Of several runs, that of `upload`; or else one that fails or counts, or the latest."""
    [gear], [part] = history.present, history.judgement.specifications
    counted = {check.measured_at for check in gear.checks}
    failed = {x.measured_at for x in gear.checks if x.decides and x.result == FAIL}
    by_kind: dict[str, list[Trace]] = {}
    for run in sorted(
        history.runs,
        key=lambda run: (
            run.upload == upload,
            run.measured_at in failed,
            run.measured_at in counted,
        ),
    ):
        own = run.traces()
        by_kind |= {kind: [x for x in own if x.kind == kind] for kind in {x.kind for x in own}}
    traces = [each for kind in KINDS for each in by_kind.get(kind, ())]
    causes = likely_causes(part.definition, attempts_of(history.judgement), traces)
    return GearChart(gear, part, traces, causes)


def list_traced_parts(store: Store) -> list[str]:
    with store.reading() as connection:
        return parts_with_traces(connection)


def runs_of(store: Store, part: str) -> list[Run]:
    with store.reading() as connection:
        return load_runs(connection, batch_ids(connection, part))


@dataclass(frozen=True, eq=False)
class Together:
    """Each gear's first run of one kind of trace, since a later one may follow rework."""

    part: str
    kind: str
    runs: Sequence[tuple[Run, list[Trace]]]
    split: datetime | str | None  # a time, or "machine"
    order: int

    @staticmethod
    def of(
        part: str,
        runs: Sequence[Run],
        kind: str,
        chosen: Chosen,
        split: datetime | str | None = None,
        order: int = 1,
    ) -> "Together":
        if kind not in KINDS:
            raise refusal("batches.bad_choice", name="kind", given=kind, known=", ".join(KINDS))
        firsts: dict[tuple[str, ...], tuple[Run, list[Trace]]] = {}
        for run in (each for each in runs if _is_chosen(each, chosen)):
            # Machines are best compared on the same gears.
            gear = (run.batch, run.serial, run.machine * (split == "machine"))
            if gear not in firsts and (own := [x for x in run.traces(kind) if not x.section]):
                firsts[gear] = run, own
        if not firsts:
            raise refusal("control.no_traces")
        points = min(len(x.values) for _, own in firsts.values() for x in own)
        if kind in OF_A_TURN and not 1 <= order <= (points - 1) // 2:
            raise refusal("control.no_such_order", most=(points - 1) // 2)
        return Together(part, kind, list(firsts.values()), split, order)

    def overlays(self, lang: str = "en") -> dict[str, Overlay]:
        """By flank."""
        groups: dict[str, dict[str, list[Trace]]] = {}
        for run, traces in self.runs:
            name = self._group(run, lang)
            for each in traces:
                groups.setdefault(each.flank, {}).setdefault(name, []).append(each)
        return {flank: Overlay.of(groups[flank]) for flank in sorted(groups)}

    def amplitudes(self) -> list[tuple[Run, float]]:
        """Of the order, for each gear, if the traces are of a turn. Of two flanks, the mean."""
        return [
            (run, round(float(np.mean([amplitudes(x.values)[self.order] for x in traces])), 2))
            for run, traces in self.runs
            if self.kind in OF_A_TURN
        ]

    def plots(self, lang: str) -> list[list[Plot]]:
        rows = [[each.plot(lang) for each in self.overlays(lang).values()]]
        if sizes := [size for _, size in self.amplitudes()]:
            names = ("order_chart", "gear_number", "amplitude")
            title, across, up = (say(f"traces.{name}", lang, order=self.order) for name in names)
            line = Line("", "joined", np.arange(1, len(sizes) + 1), sizes)
            rows.append([Plot(title, across, up, [line])])
        return rows

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        def listed(values: np.ndarray) -> list[float | None]:
            return [None if np.isnan(x) else round(x, 3) for x in values.tolist()]

        means = [
            {"flank": flank or None, "group": name, "traces": len(each.groups[name])}
            | {"places": listed(each.places), "mean": listed(mean)}
            for flank, each in self.overlays(lang).items()
            for name, mean in each.means.items()
        ]
        sizes = [
            {"batch": run.batch, "serial": run.serial, "order": self.order, "amplitude": size}
            for run, size in self.amplitudes()
        ]
        own = {"part": self.part, "kind": self.kind, "gears": len(self.runs)}
        return own | {"means": means, "amplitudes": sizes}

    def paper(self, lang: str) -> Paper:
        first, last = self.runs[0][0].measured_at, self.runs[-1][0].measured_at
        facts = {"part": self.part, "count": len(self.runs), "since": first, "until": last}
        rows = [[run.batch, run.serial, run.measured_at, size] for run, size in self.amplitudes()]
        headings = [
            say(x, lang)
            for x in ("papers.batch", "papers.serial", "papers.time", "traces.amplitude")
        ]
        listed = [Table(say("papers.values", lang), headings, rows, printed_columns=0)] * bool(rows)
        return Paper(
            say("traces.overlay", lang),
            worded_facts(facts.items(), lang),
            [*self.plots(lang), *listed],
        )

    def _group(self, run: Run, lang: str) -> str:
        if isinstance(self.split, datetime):
            return say(
                "traces.before" if run.measured_at < self.split else "traces.after",
                lang,
                at=self.split,
            )
        return (run.machine or "—") if self.split else say("traces.all", lang)


def _is_chosen(run: Run, chosen: Chosen) -> bool:
    is_in_time = (chosen.since or datetime.min) <= run.measured_at <= (chosen.until or datetime.max)
    return (
        is_in_time and chosen.batch in (None, run.batch) and chosen.machine in (None, run.machine)
    )
