"""A synthetic month of a gear shop. No real part or machine was measured."""

from pathlib import Path

FOLDER = Path(__file__).parent
PARTS = FOLDER / "parts.toml"
BAD_FILE = FOLDER / "bad" / "cmm_with_errors.csv"


def measurement_files() -> list[Path]:
    """The good files, in the order in which the shop would have uploaded them."""
    return sorted((FOLDER / "synthetic_month").glob("*.csv"))
