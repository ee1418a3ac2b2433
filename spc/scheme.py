"""A charting scheme: which chart, with which rules. One way in for all the kinds of chart."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

from numpy.typing import ArrayLike

from schemas.problems import refusal
from spc import baseline, charts
from spc.baseline import Parameters
from spc.charts import Chart
from spc.rules import NELSON, RULES, WESTERN_ELECTRIC
from spc.series import Floats
from spc.subgroups import Subgroups

Kind = Literal["individuals", "xbar-r", "xbar-s", "ewma", "cusum", "p"]
KINDS: tuple[str, ...] = get_args(Kind)
RULE_SETS = {"nelson": NELSON, "western-electric": WESTERN_ELECTRIC}


class Counts(NamedTuple):
    rejects: Floats
    sizes: Floats


Data = Floats | Subgroups | Counts


@dataclass(frozen=True)
class Scheme:
    chart: str = "individuals"
    rules: tuple[str, ...] = NELSON
    zero_bounded: bool = False

    def __post_init__(self) -> None:
        if self.chart not in KINDS:
            raise refusal("spc.bad_setting", name="chart", value=self.chart)
        for rule in set(self.rules) - set(RULES):
            raise refusal("spc.unknown_rule", rule=rule, known=", ".join([*RULE_SETS, *RULES]))

    def estimate(
        self, data: Data, first: int | None = None, excluded: ArrayLike = ()
    ) -> Parameters:
        if isinstance(data, Counts):
            return baseline.estimate_proportion(*data, first=first, excluded=excluded)
        if not isinstance(data, Subgroups):
            return baseline.estimate_individuals(data, first=first, excluded=excluded)
        if self.chart == "xbar-s":
            return baseline.estimate_subgroups(
                data, "standard_deviation", first=first, excluded=excluded
            )
        return baseline.estimate_subgroups(data, first=first, excluded=excluded)

    def draw(self, data: Data, parameters: Parameters) -> tuple[Chart, Chart | None]:
        """The chart of location, and the chart of spread that goes with it, if any."""
        bounded = self.zero_bounded
        if isinstance(data, Counts):
            return charts.p_chart(*data, parameters, self.rules), None
        if self.chart == "ewma":
            return charts.ewma_chart(data, parameters, zero_bounded=bounded), None
        if self.chart == "cusum":
            return charts.cusum_chart(data, parameters), None
        if not isinstance(data, Subgroups):
            location = charts.individuals_chart(data, parameters, self.rules, zero_bounded=bounded)
            return location, charts.moving_range_chart(data, parameters)
        spread = charts.s_chart if self.chart == "xbar-s" else charts.range_chart
        location = charts.xbar_chart(data, parameters, self.rules, zero_bounded=bounded)
        return location, spread(data, parameters)


def parse_rules(text: str) -> tuple[str, ...]:
    """`nelson`, `western-electric`, or a list such as `1,2,5`."""
    names = text.lower().replace(",", " ").split()
    return tuple(dict.fromkeys(rule for name in names for rule in RULE_SETS.get(name, (name,))))
