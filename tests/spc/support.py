import numpy as np
import pytest

from schemas.messages import LANGUAGES
from schemas.problems import InputError


def codes(problems):
    """The problems' short codes, once each has been put into words in every language."""
    assert all(problem.text(lang) for problem in problems for lang in LANGUAGES)
    return {problem.code.removeprefix("spc.") for problem in problems}


def refused(call, *args, **kwargs):
    with pytest.raises(InputError) as caught:
        call(*args, **kwargs)
    (code,) = codes(caught.value.problems)
    return code


def jittered(values, seed):
    """Moves each value by up to two of its last bits."""
    values = np.asarray(values, dtype=float)
    return values + np.spacing(values) * np.random.default_rng(seed).integers(-2, 3, len(values))
