"""Who may use the server."""

from gearqa.api.arguments import PathLike, actor
from plant import Store
from plant.setup import accounts as stored
from plant.setup.accounts import Account, Role


def accounts(*, db: PathLike | None = None) -> list[Account]:
    """The users and the station tokens."""
    return list(stored.list_accounts(Store(db)).values())


def add_user(
    name: str, role: Role, password: str, *, db: PathLike | None = None, by: str | None = None
) -> None:
    """Adds the user, or gives an existing one this role and password."""
    stored.set_user(Store(db), name, role, password, actor(by))


def remove_user(name: str, *, db: PathLike | None = None, by: str | None = None) -> None:
    stored.remove_account(Store(db), name, "user", actor(by))


def add_token(
    name: str, role: Role = "inspector", *, db: PathLike | None = None, by: str | None = None
) -> str:
    """A token for a tester's PC or an MES. It is not stored, so it cannot be had again."""
    return stored.issue_token(Store(db), name, role, actor(by))


def revoke_token(name: str, *, db: PathLike | None = None, by: str | None = None) -> None:
    stored.remove_account(Store(db), name, "token", actor(by))
