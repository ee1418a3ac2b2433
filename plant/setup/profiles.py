"""Mapping profiles in the store."""

from ingest.profiles.profile import Profile
from schemas.problems import refusal
from storage.database import Connection, Store
from storage.setup import profiles


def load_profiles(connection: Connection) -> dict[str, Profile]:
    return {name: Profile.model_validate(own) for name, own in profiles.load(connection).items()}


def list_profiles(store: Store) -> dict[str, Profile]:
    if not store.path.exists():
        return {}
    with store.reading() as connection:
        return load_profiles(connection)


def save_profile(store: Store, name: str, profile: Profile, actor: str) -> None:
    if not name.strip() or name.lower().endswith(".toml"):
        raise refusal("profiles.bad_name", name=name)
    with store.writing() as connection:
        profiles.save(connection, name.strip(), profile.to_dict(), actor)


def remove_profile(store: Store, name: str, actor: str) -> None:
    """The uploads that were read with it keep their own copy."""
    with store.writing() as connection:
        if name not in (known := profiles.load(connection)):
            raise refusal("profiles.unknown", name=name, known=", ".join(known) or "—")
        profiles.save(connection, name, profiles.REMOVED, actor)
