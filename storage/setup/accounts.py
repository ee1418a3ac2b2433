"""Users and station tokens. A name's latest row holds."""

from dataclasses import dataclass, field
from typing import Literal, get_args

from storage.database import Connection
from storage.frames import records
from storage.trail import audit

Role = Literal["uploader", "viewer", "inspector", "engineer"]
# Each role may do all that those before it may. An uploader is a token that may only send files.
TOKEN_ROLES: tuple[Role, ...] = get_args(Role)
ROLES = TOKEN_ROLES[1:]  # those of a user
Kind = Literal["user", "token"]


@dataclass(frozen=True)
class Account:
    """A user who logs in, or a token with which a station does."""

    name: str
    kind: Kind
    role: Role
    event_id: int  # changes with the password or the role, which ends the sessions begun before
    secret_hash: str = field(repr=False)


def load_accounts(connection: Connection) -> dict[str, Account]:
    """Load the accounts that have not been removed, by name."""
    rows = records(
        connection,
        """FROM (FROM accounts QUALIFY event_id = max(event_id) OVER (PARTITION BY name))
           WHERE role IS NOT NULL ORDER BY name""",
    )
    return {row["name"]: Account(**row) for row in rows}


def save_account(
    connection: Connection, name: str, kind: Kind, role: Role | None, secret_hash: str, actor: str
) -> None:
    """Add an account or change it. With no `role`, it is removed."""
    detail = {"name": name, "kind": kind, "role": role}
    event_id = audit.record(connection, actor, "account", detail)
    row = [event_id, name, kind, role, secret_hash]
    connection.execute("INSERT INTO accounts VALUES (?, ?, ?, ?, ?)", row)
