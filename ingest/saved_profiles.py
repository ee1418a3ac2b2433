"""Mapping profiles in the store."""

from ingest.profiles import Profile
from schemas.problems import refusal
from storage import profiles
from storage.database import Connection, Store


def load_profiles(connection: Connection) -> dict[str, Profile]:
    return {name: Profile.model_validate(own) for name, own in profiles.load(connection).items()}


def save_profile(store: Store, name: str, profile: Profile, actor: str) -> None:
    if not name.strip() or name.lower().endswith(".toml"):
        raise refusal("profiles.bad_name", name=name)
    profiles.save(store, name.strip(), profile.to_dict(), actor)
