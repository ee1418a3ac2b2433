"""Users with passwords, and stations with tokens. Only hashes of either are kept."""

import hashlib
import secrets
from dataclasses import dataclass, field
from typing import Literal, get_args

from werkzeug.security import generate_password_hash

from schemas.problems import refusal
from storage import audit
from storage.database import Connection, Store
from storage.frames import records

Role = Literal["viewer", "inspector", "engineer"]
# Each role may do all that those before it may.
ROLES: tuple[Role, ...] = get_args(Role)
Kind = Literal["user", "token"]

SHORTEST_PASSWORD = 8
_LONGEST_NAME = 100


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


def set_user(store: Store, name: str, role: Role, password: str, actor: str) -> None:
    """Adds the user, or gives an existing one this role and password."""
    if len(password) < SHORTEST_PASSWORD:
        raise refusal("access.short_password", shortest=SHORTEST_PASSWORD)
    _add(store, name, "user", role, generate_password_hash(password), actor)


def issue_token(store: Store, name: str, role: Role, actor: str) -> str:
    """The new token, which cannot be had again. Any earlier one of this name stops working."""
    token = "gq_" + secrets.token_urlsafe(32)
    _add(store, name, "token", role, token_hash(token), actor)
    return token


def token_hash(token: str) -> str:
    # A token is 256 random bits, so a fast hash is as safe as a slow one.
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def remove_account(store: Store, name: str, kind: Kind, actor: str) -> None:
    with store.writing() as connection:
        account = load_accounts(connection).get(name)
        if account is None or account.kind != kind:
            raise refusal("access.no_account", name=name)
        _append(connection, name, kind, None, "", actor)


def _add(store: Store, name: str, kind: Kind, role: Role, secret_hash: str, actor: str) -> None:
    if not (0 < len(name) <= _LONGEST_NAME and name == name.strip() and name.isprintable()):
        raise refusal("access.bad_name", name=name, longest=_LONGEST_NAME)
    if role not in ROLES:
        raise refusal("access.bad_role", role=role, known=", ".join(ROLES))
    with store.writing() as connection:
        existing = load_accounts(connection).get(name)
        if existing and existing.kind != kind:
            raise refusal("access.name_taken", name=name)
        _append(connection, name, kind, role, secret_hash, actor)


def _append(
    connection: Connection, name: str, kind: Kind, role: Role | None, secret_hash: str, actor: str
) -> None:
    event_id = audit.record(
        connection, actor, "account", {"name": name, "kind": kind, "role": role}
    )
    row = [event_id, name, kind, role, secret_hash]
    connection.execute("INSERT INTO accounts VALUES (?, ?, ?, ?, ?)", row)
