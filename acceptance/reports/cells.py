"""What a table's cells hold. They stay text and numbers for a workbook, and tell a PDF more."""

from datetime import datetime

import numpy as np

from schemas.columns import Array
from schemas.messages import say
from schemas.units import format_number

_MOST_DECIMALS = 8


class Name(str):
    """A characteristic's name. It begins with `symbol`, which a PDF sets with a subscript."""

    symbol = ""


class Figure(float):
    """A number that a PDF pads to `decimals`, so that its column lines up."""

    decimals = 0


def as_figure(number: float, decimals: int) -> Figure:
    """Round a number to a figure. With 0 decimals it is neither rounded nor padded."""
    figure = Figure(round(number, decimals) if decimals else number)
    figure.decimals = decimals
    return figure


def decimals_to_show(values: Array) -> int:
    """Find the fewest decimals that show every value in full."""
    for decimals in range(_MOST_DECIMALS):
        if (np.abs(values.round(decimals) - values) <= 1e-9).all():
            return decimals
    return _MOST_DECIMALS


def number_text(number: float, lang: str) -> str:
    """Write a number with all its digits, and pad it if it is a `Figure`."""
    decimals = number.decimals if isinstance(number, Figure) else 0
    return format_number(number, lang, decimals)


def time_text(time: datetime, lang: str) -> str:
    """Write a date and a time of day."""
    return say("report.time", lang, at=time)
