"""From a column of numbers to its study."""

from numpy.typing import ArrayLike

from schemas.problems import refusal
from spc.baseline import Parameters
from spc.capability import USUAL_TARGET, capability
from spc.drift import forecast_drift
from spc.scheme import Counts, Data, Scheme
from spc.series import Floats
from spc.study import Study
from spc.subgroups import Subgroups


def study_values(
    values: Floats,
    data: Data,
    scheme: Scheme,
    *,
    first: int | None = None,
    frozen: Parameters | None = None,
    lsl: float | None = None,
    usl: float | None = None,
    distribution: str = "auto",
    target: float = USUAL_TARGET,
    or_best: bool = False,
    changes: ArrayLike = (),
    batches: ArrayLike | None = None,
) -> Study:
    """`data` is `values` as the chart takes them.

    The `first` points give the capability, and the limits too unless those are `frozen`.
    """
    if scheme.chart.startswith("xbar") and not isinstance(data, Subgroups):
        raise refusal("control.needs_subgroups")
    parameters = frozen or scheme.estimate(data, first)
    chart, spread_chart = scheme.draw(data, parameters)
    if isinstance(data, Counts) or (lsl is None and usl is None) or len(values) < 2:
        return Study(parameters, chart, spread_chart)
    base = values[:first]
    if isinstance(data, Subgroups):
        base = values[: data.starts[first]] if first and first < len(data.starts) else values
    capable = capability(
        base,
        lsl=lsl,
        usl=usl,
        within=scheme.estimate(data, first),
        zero_bounded=scheme.zero_bounded,
        distribution=distribution,
        target=target,
        or_best=or_best,
    )
    forecast = forecast_drift(values, lsl=lsl, usl=usl, changes=changes, batches=batches)
    return Study(parameters, chart, spread_chart, capable, forecast)
