"""PDF/A from a Typst template, and the text that it may hold."""

import json
import re
import unicodedata
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import typst

from acceptance.reports.cells import Figure, Name, number_text

# PDF/A forbids a missing glyph, so what the bundled fonts may lack is spelled out by its number.
_WITHOUT_GLYPH = re.compile("[^\n -~\xa0-¬®-žΑ-Ρα-ωΣ-ΩЀ-џҐґ–—‘’“”„†…′″№−≤≥₀-₉]")
_SYMBOL = re.compile("(?P<letter>.)(?P<primes>[′″]*)(?P<subscript>.*?)(?P<last_primes>[′″]*)")


def typeset(template: Path, content: Mapping[str, Any], issued_at: datetime) -> bytes:
    """Make a PDF/A-2b. The content goes in as JSON, so no user's text is ever markup."""
    return typst.compile(
        str(template),
        root=str(Path(__file__).parent),  # so that every template can import style.typ
        sys_inputs={"report": json.dumps(content)},
        pdf_standards="a-2b",
        ignore_system_fonts=True,
        timestamp=issued_at.replace(tzinfo=UTC, microsecond=0),
    )


def printable_fields(fields: Mapping[str, Any], lang: str) -> dict[str, Any]:
    """Make every value of a mapping `printable`."""
    return {key: printable(value, lang) for key, value in fields.items()}


def printable(item: object, lang: str) -> Any:
    """Turn an item, or all that a list or a dict holds, into text that the fonts can print.

    Truth values stay as they are. A `Name` with a symbol becomes a list of its letter, its primes,
    its subscript and the remaining words.
    """
    if isinstance(item, dict):
        return printable_fields(item, lang)
    if isinstance(item, list):
        return [printable(element, lang) for element in item]
    if isinstance(item, bool):
        return item
    if isinstance(item, Figure):
        return number_text(item, lang)
    if isinstance(item, Name) and (symbol := _SYMBOL.fullmatch(item.symbol)):
        primes = symbol["primes"] + symbol["last_primes"]
        words = _with_known_glyphs(item.removeprefix(item.symbol))
        return [symbol["letter"], primes, symbol["subscript"], words]
    return _with_known_glyphs("—" if item is None else str(item))


def _with_known_glyphs(text: str) -> str:
    composed = unicodedata.normalize("NFC", text)
    return _WITHOUT_GLYPH.sub(lambda match: f"[U+{ord(match[0]):04X}]", composed)
