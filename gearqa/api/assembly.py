"""What parts will do once assembled. Results are the JSON of the commands."""

from pathlib import Path
from typing import Any

from acceptance.assembly import parse_final_drive, parse_pair, study_final_drive
from acceptance.assembly.monte_carlo import DEFAULT_SAMPLES
from gearqa.api.arguments import PathLike
from gearqa.api.parts import parts
from ingest.text import decode
from schemas.definitions import read_bytes
from storage.assembly import StoredPair, resolve_pair
from storage.database import Store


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
    return _pair(file, parts_file, db).backlash(
        lang, samples=samples, seed=seed, distribution=distribution
    )


def pairing(file: PathLike, *, lang: str = "en", db: PathLike | None = None) -> dict[str, Any]:
    """The most pairs of accepted gears that are within the backlash limits."""
    return _pair(file, None, db).pairing().to_dict(lang)


def final_drive(file: PathLike, *, lang: str = "en") -> dict[str, Any]:
    return study_final_drive(parse_final_drive(_text(file), Path(file).name)).to_dict(lang)


def _text(file: PathLike) -> str:
    return decode(read_bytes(Path(file)), "utf-8")


def _pair(file: PathLike, parts_file: PathLike | None, db: PathLike | None) -> StoredPair:
    pair, known = parse_pair(_text(file), Path(file).name), parts(parts_file, db=db)
    with Store(db).reading() as connection:
        return resolve_pair(connection, pair, known)
