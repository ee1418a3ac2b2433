"""Inspection data QA and acceptance for gear plants. This is the only package that users import.

Many functions take `db`, the path of the database. By default it is the environment variable
`GEARQA_DB`, or else `gearqa.duckdb`. Those that store something take `by`, a name for the audit
trail, which by default is your login.

Bad input raises `InputError`, whose `problems` hold every cause. So does a database that cannot be
used, such as one that is damaged, busy for too long, or made by a newer gearqa.

Each example runs after `import gearqa`, in a new folder with two of the synthetic samples:
`sample_measurements/parts.toml`, and `sample_measurements/synthetic_month/week1_1_tester.csv`
under the name `tester.csv`.
"""

import lazy_loader

from gearqa._name_clashes import ALWAYS_NEEDED, NEEDED_ONLY_BY, check_not_hidden

check_not_hidden(ALWAYS_NEEDED)

# The names are listed in __init__.pyi and load on first use, which keeps the command line quick.
_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    check_not_hidden(NEEDED_ONLY_BY.get(name, ()))
    return _load(name)
