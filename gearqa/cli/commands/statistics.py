"""Control charts and gauge studies."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

import gearqa
from gearqa.cli import series_flags as flags
from gearqa.cli.arguments import Database, Format, Language
from gearqa.cli.output import report, show_json, show_rows
from ingest.options import ReadOptions
from schemas.messages import say
from schemas.problems import refusal

app = typer.Typer()

Encoding = Annotated[str | None, typer.Option(help="The file's encoding, where it is unclear.")]
_SHOWN_POSITIONS = 30


@app.command()
def spc(
    part: Annotated[str | None, typer.Option(help="Chart this part, from the store.")] = None,
    characteristic: flags.Characteristic = None,
    flank: flags.Flank = None,
    machine: flags.Machine = None,
    operator: Annotated[str | None, typer.Option(help="Only this inspector.")] = None,
    since: flags.Since = None,
    until: flags.Until = None,
    file: Annotated[Path | None, typer.Option(help="Chart this table instead.")] = None,
    column: Annotated[str, typer.Option(help="The table's column of values.")] = "value",
    subgroup: Annotated[str | None, typer.Option(help="Its column that names subgroups.")] = None,
    size: Annotated[str | None, typer.Option(help="Its column of sizes, for a p chart.")] = None,
    zero_bounded: Annotated[
        bool, typer.Option("--zero-bounded", help="Its values cannot be negative.")
    ] = False,
    encoding: Encoding = None,
    chart: flags.Chart = None,
    subgroup_size: flags.SubgroupSize = None,
    rules: flags.Rules = "",
    baseline: Annotated[
        int | None, typer.Option(min=1, help="Take limits and capability from the first N points.")
    ] = None,
    lsl: Annotated[float | None, typer.Option(help="The lower specification limit.")] = None,
    usl: Annotated[float | None, typer.Option(help="The upper specification limit.")] = None,
    distribution: Annotated[
        str, typer.Option(help="auto, normal, folded_normal, rayleigh, weibull or lognormal.")
    ] = "auto",
    format: Format = "table",
    lang: Language = "en",
    db: Database = None,
) -> None:
    """Control chart, run rules, capability and drift, from the store or from any table."""
    common: dict[str, Any] = {
        "chart": chart,
        "subgroup_size": subgroup_size,
        "rules": rules,
        "baseline": baseline,
        "lsl": lsl,
        "usl": usl,
        "distribution": distribution.replace("-", "_"),
    }
    if file and not part:
        study = gearqa.control_chart(
            file,
            column,
            subgroup=subgroup,
            size=size,
            zero_bounded=zero_bounded,
            options=ReadOptions(encoding=encoding),
            **common,
        )
        result = study.to_dict(lang)
    elif part and not file:
        trend = gearqa.trend(
            part,
            characteristic,
            flank=flank,
            machine=machine,
            operator=operator,
            since=since,
            until=until,
            db=db,
            **common,
        )
        study, result = trend.study, trend.to_dict(lang)
    else:
        raise refusal("control.needs_source")
    report(study.warnings)
    _show_figures(format, result, _study_rows(result, lang))


@app.command()
def gauge(
    file: Annotated[Path, typer.Option(help="A table with part, operator, trial and value.")],
    tolerance: Annotated[float | None, typer.Option(help="The tolerance's width.")] = None,
    method: Annotated[Literal["anova", "average-range"], typer.Option(help="Of R&R.")] = "anova",
    reference: Annotated[
        float | None, typer.Option(help="The reference's true value, for a type 1 study.")
    ] = None,
    encoding: Encoding = None,
    format: Format = "table",
    lang: Language = "en",
) -> None:
    """Gauge R&R, or a type 1 study (Cg, Cgk)."""
    from spc.gauge_results import gauge_figures, gauge_to_dict

    options = ReadOptions(encoding=encoding)
    study = gearqa.gauge(
        file, method=method, tolerance=tolerance, reference=reference, options=options
    )
    report(study.warnings)
    result = gauge_to_dict(study, lang)
    rating = say(f"control.gauge_{result['rating']}", lang)
    rows = [("method", result["method"]), *gauge_figures(study).items(), ("rating", rating)]
    _show_figures(format, result, iter(rows))


def _show_figures(format: str, result: dict[str, Any], rows: Iterator[tuple[str, Any]]) -> None:
    if format == "json":
        show_json(result)
        return
    cells = (
        {"figure": name, "value": _rounded(value)} for name, value in rows if value is not None
    )
    show_rows(format, cells, ("figure", "value"))


def _rounded(value: Any) -> Any:
    return float(f"{value:.7g}") if isinstance(value, float) else value


def _study_rows(result: dict[str, Any], lang: str) -> Iterator[tuple[str, Any]]:
    frozen, capability = result.get("baseline"), result["capability"]
    yield "chart", say(f"spc.chart_{result['chart']}", lang)
    yield "points", len(result["points"])
    if "provisional" in result:
        yield (
            "limits",
            say("control.frozen" if frozen else "control.provisional", lang, **frozen or {}),
        )
    for name in ("center", "sigma", "estimator", "lcl", "ucl", "lsl", "usl"):
        yield name, result.get(name)
    yield "tolerance", say("checks.unconfirmed", lang) if result.get("unconfirmed") else None
    signals = {f"rule {rule}": found for rule, found in result["signals"].items()}
    if result["spread_chart"]:
        signals["spread"] = result["spread_chart"]["signals"]["1"]
    for name, found in signals.items():
        shown = " ".join(map(str, found[:_SHOWN_POSITIONS])) + " …" * (
            len(found) > _SHOWN_POSITIONS
        )
        yield name, shown or None
    for name, interval in capability.get("intervals", {}).items():
        yield name, interval and f"{capability[name]:.3f} ({interval[0]:.3f} … {interval[1]:.3f})"
    for name in ("distribution", "expected_ppm"):
        yield name, capability.get(name)
    yield "drift", result["forecast"] and result["forecast"]["summary"]
