from string import Formatter

import pytest

import acceptance.standards  # noqa: F401 - each standard adds its catalogue
from schemas.messages import CATALOGUES, catalogue


def fields(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


@pytest.mark.parametrize("topic", sorted(CATALOGUES))
def test_every_message_is_in_both_languages_with_the_same_fields(topic):
    for name, entry in catalogue(topic).items():
        assert set(entry) in ({"en", "ru"}, {"en", "ru", "remedy_en", "remedy_ru"}), name
        assert fields(entry["en"]) == fields(entry["ru"]), name
        assert fields(entry.get("remedy_en", "")) == fields(entry.get("remedy_ru", "")), name
