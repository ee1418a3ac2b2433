import subprocess
import sys

from schemas.messages import LANGUAGES
from spc.baseline import estimator_name
from spc.charts import chart_name
from spc.distributions import FAMILIES, distribution_name
from spc.gauge_rr import method_name
from spc.rules import RULES, rule_name


def test_charting_does_not_import_scipy(pytestconfig):
    script = "import sys, spc.charts, spc.runs, spc.thinning; sys.exit('scipy' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], cwd=pytestconfig.rootpath, check=True)


def test_everything_has_a_name_of_its_own_in_every_language():
    estimators = ["given", "moving_range", "range", "standard_deviation", "pooled", "binomial"]
    kinds = ["individuals", "moving_range", "xbar", "range", "s", "p", "ewma", "cusum"]
    names = [
        *map(rule_name, RULES),
        *map(distribution_name, [*FAMILIES, "empirical"]),
        *map(estimator_name, estimators),
        *map(chart_name, kinds),
        *map(method_name, ["anova", "average_range"]),
    ]
    words = [name.text(lang) for name in names for lang in LANGUAGES]
    assert len(set(words)) == len(words)
