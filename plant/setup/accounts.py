"""Users with passwords, and stations with tokens. Only hashes of either are kept."""

import hashlib
import secrets

from werkzeug.security import check_password_hash, generate_password_hash

from schemas.problems import refusal
from storage.database import Store
from storage.setup.accounts import (
    ROLES,
    TOKEN_ROLES,
    Account,
    Kind,
    Role,
    load_accounts,
    save_account,
)

__all__ = ["ROLES", "TOKEN_ROLES", "Account", "Role"]

SHORTEST_PASSWORD = 8
_LONGEST_NAME = 100


def list_accounts(store: Store) -> dict[str, Account]:
    with store.reading() as connection:
        return load_accounts(connection)


def set_user(store: Store, name: str, role: Role, password: str, actor: str) -> None:
    """Adds the user, or gives an existing one this role and password."""
    if len(password) < SHORTEST_PASSWORD:
        raise refusal("access.short_password", shortest=SHORTEST_PASSWORD)
    _add(store, name, "user", role, generate_password_hash(password), actor)


def change_role(store: Store, name: str, role: Role, actor: str) -> None:
    _add(store, name, "user", role, _user(store, name).secret_hash, actor)


def change_password(store: Store, name: str, present: str, new: str) -> None:
    """One's own."""
    user = _user(store, name)
    if not check_password_hash(user.secret_hash, present):
        raise refusal("access.not_present_password")
    set_user(store, name, user.role, new, name)


def _user(store: Store, name: str) -> Account:
    account = list_accounts(store).get(name)
    if account is None or account.kind != "user":
        raise refusal("access.no_account", name=name)
    return account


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
        save_account(connection, name, kind, None, "", actor)


def _add(store: Store, name: str, kind: Kind, role: Role, secret_hash: str, actor: str) -> None:
    if not (0 < len(name) <= _LONGEST_NAME and name == name.strip() and name.isprintable()):
        raise refusal("access.bad_name", name=name, longest=_LONGEST_NAME)
    if role not in (known := TOKEN_ROLES if kind == "token" else ROLES):
        raise refusal("access.bad_role", role=role, known=", ".join(known))
    with store.writing() as connection:
        existing = load_accounts(connection).get(name)
        if existing and existing.kind != kind:
            raise refusal("access.name_taken", name=name)
        save_account(connection, name, kind, role, secret_hash, actor)
