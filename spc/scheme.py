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
    """The data of a p chart: how many items of each batch were rejected, and inspected."""

    rejects: Floats
    sizes: Floats


Data = Floats | Subgroups | Counts


@dataclass(frozen=True)
class Scheme:
    """A kind of chart with its run rules.

    Raises:
        InputError: The chart is not one of `KINDS`, or a rule is unknown.
    """

    chart: str = "individuals"
    rules: tuple[str, ...] = NELSON
    zero_bounded: bool = False  # whether the values cannot be negative

    def __post_init__(self) -> None:
        if self.chart not in KINDS:
            raise refusal("spc.bad_setting", name="chart", value=self.chart)
        for rule in self.rules:
            if rule not in RULES:
                raise refusal("spc.unknown_rule", rule=rule, known=", ".join([*RULE_SETS, *RULES]))

    def estimate(
        self, data: Data, first: int | None = None, excluded: ArrayLike = ()
    ) -> Parameters:
        """Estimate the center and sigma in the way that suits the data and this chart.

        Args:
            data: Single values, subgroups or counts, in production order.
            first: How many of the opening points make the baseline. By default, all do.
            excluded: Positions of points to leave out of it.

        Raises:
            InputError: As the functions of `spc.baseline` do.
        """
        if isinstance(data, Counts):
            return baseline.estimate_proportion(
                data.rejects, data.sizes, first=first, excluded=excluded
            )
        if not isinstance(data, Subgroups):
            return baseline.estimate_individuals(data, first=first, excluded=excluded)
        if self.chart == "xbar-s":
            return baseline.estimate_subgroups(
                data, "standard_deviation", first=first, excluded=excluded
            )
        return baseline.estimate_subgroups(data, "range", first=first, excluded=excluded)

    def draw(self, data: Data, parameters: Parameters) -> tuple[Chart, Chart | None]:
        """Chart the data against parameters in the same unit.

        Returns:
            The chart of location, and the chart of spread that goes with it, if there is one.

        Raises:
            InputError: As the functions of `spc.charts` do.
        """
        bounded = self.zero_bounded
        if isinstance(data, Counts):
            return charts.p_chart(data.rejects, data.sizes, parameters, self.rules), None
        if self.chart == "ewma":
            return charts.ewma_chart(data, parameters, zero_bounded=bounded), None
        if self.chart == "cusum":
            return charts.cusum_chart(data, parameters), None
        if not isinstance(data, Subgroups):
            location = charts.individuals_chart(data, parameters, self.rules, zero_bounded=bounded)
            return location, charts.moving_range_chart(data, parameters)
        location = charts.xbar_chart(data, parameters, self.rules, zero_bounded=bounded)
        if self.chart == "xbar-s":
            return location, charts.s_chart(data, parameters)
        return location, charts.range_chart(data, parameters)


def parse_rules(text: str) -> tuple[str, ...]:
    """Read a list of rules, in which `nelson` and `western-electric` stand for whole sets.

    Repeats are dropped. Unknown names are kept, for `Scheme` to refuse.

    >>> parse_rules("western-electric, 3")
    ('we1', 'we2', 'we3', 'we4', '3')
    """
    rules: list[str] = []
    for name in text.lower().replace(",", " ").split():
        rules += RULE_SETS.get(name, (name,))
    return tuple(dict.fromkeys(rules))
