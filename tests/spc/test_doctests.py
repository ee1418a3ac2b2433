import doctest
import importlib
import pkgutil

import pytest

import spc

MODULES = [module.name for module in pkgutil.iter_modules(spc.__path__, "spc.")]
MUST_HAVE_EXAMPLES = {
    "spc.agreement",
    "spc.capability",
    "spc.charts",
    "spc.drift",
    "spc.gauge_rr",
    "spc.gauge_type1",
    "spc.rules",
}


@pytest.mark.parametrize("name", MODULES)
def test_the_examples_in_docstrings_give_what_they_print(name):
    results = doctest.testmod(importlib.import_module(name), verbose=False)
    assert results.failed == 0
    if name in MUST_HAVE_EXAMPLES:
        assert results.attempted > 0
