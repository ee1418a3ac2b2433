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
