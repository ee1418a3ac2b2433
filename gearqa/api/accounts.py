"""Who may use the server."""

from gearqa.api.arguments import PathLike, actor
from storage import accounts as stored
from storage.accounts import Account, Role
from storage.database import Store


def accounts(*, db: PathLike | None = None) -> list[Account]:
    """The users and the station tokens."""
    with Store(db).reading() as connection:
        return list(stored.load_accounts(connection).values())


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
