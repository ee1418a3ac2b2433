"""A synthetic month of a gear shop. No real part or machine was measured."""

from pathlib import Path

FOLDER = Path(__file__).parent
PARTS = FOLDER / "parts.toml"
BAD_FILE = FOLDER / "bad" / "cmm_with_errors.csv"
FINAL_DRIVE = FOLDER / "assembly" / "final_drive.toml"
ASSEMBLY_EXAMPLE = {
    "pinion": "CAR-PINION / 2611-03",
    "wheel": "CAR-2ND / 2611-05",
    "housing": "CAR-CASE / 2611-03",
    "backlash_max": "165",
}


def measurement_files() -> list[Path]:
    """List the good files, in the order in which the shop would have uploaded them."""
    return sorted((FOLDER / "synthetic_month").glob("week*"))
