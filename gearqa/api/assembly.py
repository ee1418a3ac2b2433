"""What parts will do once assembled. Results are the JSON of the commands."""

from pathlib import Path
from typing import Any

from acceptance.assembly import parse_final_drive, parse_pair, study_final_drive
from acceptance.assembly.backlash.monte_carlo import DEFAULT_SAMPLES
from gearqa.api.arguments import PathLike
from gearqa.api.parts import parts
from plant import Store
from plant.predict import StoredPair, stored_pair
from schemas.definitions import read_bytes


def backlash(
    file: PathLike,
    *,
    parts_file: PathLike | None = None,
    samples: int = DEFAULT_SAMPLES,
    seed: int = 0,
    distribution: str = "uniform",
    lang: str = "en",
    db: PathLike | None = None,
) -> dict[str, Any]:
    """From the tolerances and, where members name stored parts, from their measurements."""
    return _pair(Path(file), parts_file, db).backlash(
        lang, samples=samples, seed=seed, distribution=distribution
    )


def pairing(
    file: PathLike,
    *,
    parts_file: PathLike | None = None,
    any_housing: bool = False,
    lang: str = "en",
    db: PathLike | None = None,
) -> dict[str, Any]:
    """The most pairs of accepted gears that are within the backlash limits.

    The housing is at its nominal centre distance, or with `any_housing` anywhere in its tolerance.
    """
    return _pair(Path(file), parts_file, db).pairing(any_housing=any_housing).to_dict(lang)


def final_drive(file: PathLike, *, lang: str = "en") -> dict[str, Any]:
    """Bearing loads and deflection of a bevel final drive."""
    path = Path(file)
    return study_final_drive(parse_final_drive(read_bytes(path), path.name)).to_dict(lang)


def _pair(file: Path, parts_file: PathLike | None, db: PathLike | None) -> StoredPair:
    pair = parse_pair(read_bytes(file), file.name)
    return stored_pair(Store(db), pair, parts(parts_file) if parts_file else None)
