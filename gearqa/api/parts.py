"""Part definitions, from a file or from the catalogue."""

from pathlib import Path

from acceptance.parts.specification import Specification, parse_parts
from gearqa.api.arguments import PathLike, actor
from plant import Store
from plant.setup import parts as catalogue
from plant.setup.parts import AddedPart
from schemas.definitions.toml_files import read_bytes
from schemas.problems import refusal


def parts(file: PathLike | None = None, *, db: PathLike | None = None) -> dict[str, Specification]:
    """Return the parts of the catalogue, or those that a file defines.

    Args:
        file: A TOML file of parts. Without it, the catalogue gives its newest revisions.
        db: The database.

    Returns:
        Each part's limits and requirements, by its id.

    Raises:
        InputError: If the file cannot be read, or a definition in it is wrong.
    """
    if file is None:
        return catalogue.list_parts(Store(db))
    path = Path(file)
    return parse_parts(read_bytes(path), path.name)


def tolerances(
    part: str, parts_file: PathLike | None = None, *, db: PathLike | None = None
) -> Specification:
    """Return one part's limits, and what must be measured.

    Args:
        part: The part's id.
        parts_file: A TOML file of parts, to use instead of the catalogue.
        db: The database.

    Raises:
        InputError: If the part is unknown, or `parts_file` is wrong.

    Example:
        >>> specification = gearqa.tolerances("CAR-2ND", "parts.toml")
        >>> limits = {limit.characteristic: limit for limit in specification.limits}
        >>> limits["bore"].bounds, limits["bore"].unit
        ((34.99, 35.015), 'mm')
    """
    known = parts(parts_file, db=db)
    if part not in known:
        raise refusal("parts.unknown", part=part, known=", ".join(known) or "—")
    return known[part]


def add_parts(
    file: PathLike, *, db: PathLike | None = None, by: str | None = None
) -> list[AddedPart]:
    """Add all of a file's parts to the catalogue, or none.

    A changed part gets a new revision. Stored gears keep theirs until `rejudge` is called.

    Args:
        file: A TOML file of parts.
        db: The database.
        by: Your name, for the audit trail.

    Returns:
        For each part, its `specification`, and whether it `changed` the catalogue.

    Raises:
        InputError: If the file cannot be read, or a definition in it is wrong.

    Example:
        >>> first = gearqa.add_parts("parts.toml")[0]
        >>> first.specification.part, first.specification.revision, first.changed
        ('CAR-2ND', 1, True)
        >>> gearqa.add_parts("parts.toml")[0].changed
        False
    """
    return catalogue.add_parts(Store(db), parts(file).values(), actor(by))
