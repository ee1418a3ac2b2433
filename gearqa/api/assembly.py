"""What parts will do once assembled. Results are the JSON of the commands."""

from pathlib import Path
from typing import Any

from acceptance.assembly import parse_final_drive, parse_pair, study_final_drive
from acceptance.assembly.backlash.monte_carlo import DEFAULT_SAMPLES
from gearqa.api.arguments import PathLike
from gearqa.api.parts import parts
from plant import Store
from plant.predict import StoredPair, stored_pair
from schemas.definitions.toml_files import read_bytes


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
    """Predict a pair's backlash from its tolerances, and from any stored batches that it names.

    Args:
        file: The pair, in TOML.
        parts_file: A TOML file of parts, to use instead of the catalogue.
        samples: How many assemblies the Monte Carlo method draws.
        seed: The seed of the random numbers.
        distribution: How terms that were not measured lie in their bands: "uniform" or "normal".
        lang: The language, "en" or "ru".
        db: The database.

    Returns:
        The JSON of `gearqa backlash`. Results from measured batches are under `prediction`.

    Raises:
        InputError: If the file is wrong, or names a part or a batch that is unknown.
    """
    pair = _pair(Path(file), parts_file, db)
    return pair.backlash(lang, samples=samples, seed=seed, distribution=distribution)


def pairing(
    file: PathLike,
    *,
    parts_file: PathLike | None = None,
    any_housing: bool = False,
    lang: str = "en",
    db: PathLike | None = None,
) -> dict[str, Any]:
    """Pair accepted pinions and wheels so that the most pairs are within the backlash limits.

    Args:
        file: The pair, in TOML, naming the stored batches.
        parts_file: A TOML file of parts, to use instead of the catalogue.
        any_housing: Suit every housing within its tolerance, and not only the nominal centre
            distance.
        lang: The language, "en" or "ru".
        db: The database.

    Returns:
        The JSON of `gearqa pairing`, with the list under `pairs`.

    Raises:
        InputError: If the file is wrong, or names a part or a batch that is unknown.
    """
    pair = _pair(Path(file), parts_file, db)
    return pair.pairing(any_housing=any_housing).to_dict(lang)


def final_drive(file: PathLike, *, lang: str = "en") -> dict[str, Any]:
    """Work out the bearing loads and the deflection of a bevel final drive.

    Args:
        file: The drive, in TOML.
        lang: The language, "en" or "ru".

    Returns:
        The JSON of `gearqa final-drive`.

    Raises:
        InputError: If the file cannot be read, or a value in it is wrong.
    """
    path = Path(file)
    drive = parse_final_drive(read_bytes(path), path.name)
    return study_final_drive(drive).to_dict(lang)


def _pair(file: Path, parts_file: PathLike | None, db: PathLike | None) -> StoredPair:
    pair = parse_pair(read_bytes(file), file.name)
    specifications = parts(parts_file) if parts_file else None
    return stored_pair(Store(db), pair, specifications)
