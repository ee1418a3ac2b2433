"""Part definitions, from a file or from the catalogue."""

from pathlib import Path

from acceptance.parts.specification import Specification, parse_parts
from gearqa.api.arguments import PathLike, actor
from plant import Store
from plant.setup import parts as catalogue
from schemas.definitions import read_bytes
from schemas.problems import refusal


def parts(file: PathLike | None = None, *, db: PathLike | None = None) -> dict[str, Specification]:
    """The parts that a TOML file defines or, with no file, the catalogue's newest revisions."""
    if file is not None:
        return parse_parts(read_bytes(Path(file)), Path(file).name)
    return catalogue.list_parts(Store(db))


def tolerances(
    part: str, parts_file: PathLike | None = None, *, db: PathLike | None = None
) -> Specification:
    """One part's limits and what must be measured."""
    known = parts(parts_file, db=db)
    if part not in known:
        raise refusal("parts.unknown", part=part, known=", ".join(known) or "—")
    return known[part]


def add_parts(
    file: PathLike, *, db: PathLike | None = None, by: str | None = None
) -> list[catalogue.AddedPart]:
    """Adds all the file's parts to the catalogue, or none. A changed part gets a new revision."""
    return catalogue.add_parts(Store(db), parts(file).values(), actor(by))
