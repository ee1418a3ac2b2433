"""Everything that a user reads is said by code, in English and Russian.

The code `topic.name` is the table `name` in the file `wording/topic.toml`. Each topic has one such
file, in the lowest package that says it. A table holds `en` and `ru`, and for a problem also
`remedy_en` and `remedy_ru`. Users' text only ever fills a template's fields, so braces in it stay
text.
"""

import tomllib
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

LANGUAGES = ("en", "ru")

CATALOGUES: dict[str, Path] = {}  # by topic

Params = Mapping[str, Any]
# A front end with no flags or files of its own gives other templates, and labels in place of keys.
Rewording = Callable[[str, str, Params], tuple[Mapping[str, str], Params]]
REWORDING: ContextVar[Rewording | None] = ContextVar("rewording", default=None)


@dataclass(frozen=True)
class Message:
    """Words whose language is chosen later, by whoever shows them."""

    code: str
    params: Mapping[str, Any] = field(default_factory=dict)

    def text(self, lang: str = "en") -> str:
        """Put the message into words."""
        return say(self.code, lang, **self.params)


def add_wording(module_file: str) -> None:
    """Add the folder `wording` that lies beside a module."""
    for path in Path(module_file).with_name("wording").glob("*.toml"):
        CATALOGUES[path.stem] = path


add_wording(__file__)


@cache
def catalogue(topic: str) -> dict[str, dict[str, str]]:
    """Load a topic's messages, by name."""
    return tomllib.loads(CATALOGUES[topic].read_text(encoding="utf-8"))


def say(code: str, lang: str = "en", /, **params: Any) -> str:
    """Put a message into words. A parameter that is itself a message is put into words too."""
    templates, filling = _templates(code, lang, params)
    return _fill(templates[lang], lang, filling)


def say_remedy(code: str, lang: str = "en", /, **params: Any) -> str:
    """Say what to do about a problem; "" if its message has no remedy."""
    templates, filling = _templates(code, lang, params)
    return _fill(templates.get(f"remedy_{lang}", ""), lang, filling)


def _templates(code: str, lang: str, params: Params) -> tuple[Mapping[str, str], Params]:
    """Give a message's templates and parameters, as the front end has reworded them."""
    templates = _entry(code)
    reword = REWORDING.get()
    if reword is None:
        return templates, params
    replacements, params = reword(code, lang, params)
    return {**templates, **replacements}, params


@cache
def _entry(code: str) -> dict[str, str]:
    topic, name = code.split(".", 1)
    return catalogue(topic)[name]


def _fill(template: str, lang: str, params: Params) -> str:
    worded = {
        name: value.text(lang) if hasattr(value, "text") else value
        for name, value in params.items()
    }
    return template.format_map(worded)
