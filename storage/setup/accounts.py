"""Users and station tokens. A name's latest row holds."""

from dataclasses import dataclass, field
from typing import Literal, get_args

from storage.frames import records
from storage.migrations import Connection
from storage.trail import audit

Role = Literal["uploader", "viewer", "inspector", "engineer"]
# Each role may do all that those before it may. An uploader is a token that may only send files.
TOKEN_ROLES: tuple[Role, ...] = get_args(Role)
ROLES = TOKEN_ROLES[1:]
Kind = Literal["user", "token"]


@dataclass(frozen=True)
class Account:
    name: str
    kind: Kind
    role: Role
    event_id: int  # changes with the password or the role, which ends the sessions begun before
    secret_hash: str = field(repr=False)


def load_accounts(connection: Connection) -> dict[str, Account]:
    rows = records(
        connection,
        """FROM (FROM accounts QUALIFY event_id = max(event_id) OVER (PARTITION BY name))
           WHERE role IS NOT NULL ORDER BY name""",
    )
    return {row["name"]: Account(**row) for row in rows}


def save_account(
    connection: Connection, name: str, kind: Kind, role: Role | None, secret_hash: str, actor: str
) -> None:
    event_id = audit.record(
        connection, actor, "account", {"name": name, "kind": kind, "role": role}
    )
    row = [event_id, name, kind, role, secret_hash]
    connection.execute("INSERT INTO accounts VALUES (?, ?, ?, ?, ?)", row)
