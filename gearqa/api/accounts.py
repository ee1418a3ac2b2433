"""Who may use the server."""

from gearqa.api.arguments import PathLike, actor
from plant import Store
from plant.setup import accounts as stored
from plant.setup.accounts import Account as Account
from plant.setup.accounts import Role


def accounts(*, db: PathLike | None = None) -> list[Account]:
    """List the users and the stations' tokens.

    Args:
        db: The database.

    Raises:
        InputError: If the database cannot be used.
    """
    return list(stored.list_accounts(Store(db)).values())


def add_user(
    name: str, role: Role, password: str, *, db: PathLike | None = None, by: str | None = None
) -> None:
    """Add a user who may sign in to the server, or give an existing one a new role and password.

    Args:
        name: The name that they sign in with, and that the audit trail shows.
        role: "viewer", "inspector" or "engineer".
        password: At least 8 characters.
        db: The database.
        by: Your name, for the audit trail.

    Raises:
        InputError: If the password is too short, the role is unknown, or the name is unusable or a
            token's.
    """
    stored.set_user(Store(db), name, role, password, actor(by))


def remove_user(name: str, *, db: PathLike | None = None, by: str | None = None) -> None:
    """Remove a user. The audit trail keeps what they did.

    Args:
        name: The user's name.
        db: The database.
        by: Your name, for the audit trail.

    Raises:
        InputError: If there is no such user.
    """
    stored.remove_account(Store(db), name, "user", actor(by))


def add_token(
    name: str, role: Role = "inspector", *, db: PathLike | None = None, by: str | None = None
) -> str:
    """Issue a token for the HTTP API, as for a tester's PC or an MES.

    Any earlier token of this name stops working.

    Args:
        name: The name that the audit trail shows.
        role: "uploader", which may only send files, or "viewer", "inspector" or "engineer".
        db: The database.
        by: Your name, for the audit trail.

    Returns:
        The token. It is not stored, so it cannot be had again.

    Raises:
        InputError: If the role is unknown, or the name is unusable or a user's.
    """
    return stored.issue_token(Store(db), name, role, actor(by))


def revoke_token(name: str, *, db: PathLike | None = None, by: str | None = None) -> None:
    """Stop a token from working, at once.

    Args:
        name: The token's name.
        db: The database.
        by: Your name, for the audit trail.

    Raises:
        InputError: If there is no such token.
    """
    stored.remove_account(Store(db), name, "token", actor(by))
