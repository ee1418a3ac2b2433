"""Mapping profiles."""

from pathlib import Path

from gearqa.api.arguments import PathLike, actor
from ingest.drafts import profile as drafting
from ingest.options import ReadOptions
from ingest.profiles.profile import Profile, parse_profile
from ingest.source import SourceFile
from plant import Store
from plant.setup.profiles import list_profiles, save_profile
from schemas.definitions import read_bytes


def profiles(*, db: PathLike | None = None) -> dict[str, Profile]:
    return list_profiles(Store(db))


def add_profile(
    file: PathLike, name: str | None = None, *, db: PathLike | None = None, by: str | None = None
) -> str:
    """Stores a TOML profile under `name`, or else under the file's own, which it returns."""
    name = name or Path(file).stem
    save_profile(Store(db), name, _load(file), actor(by))
    return name


def draft_profile(file: PathLike, options: ReadOptions | None = None) -> str:
    """TOML for a person to correct, guessed from a measurement file."""
    guesses = drafting.guess_layout(SourceFile.load(Path(file)), options or ReadOptions())
    return drafting.profile_toml(drafting.draft_profile(guesses), with_help=True)


def profile_from_file(options: ReadOptions | None) -> dict[str, Profile]:
    """The profile that the options name by its path, if they do."""
    name = options.profile if options else None
    return {name: _load(name)} if name and name.lower().endswith(".toml") else {}


def _load(file: PathLike) -> Profile:
    return parse_profile(read_bytes(Path(file)), Path(file).name)
