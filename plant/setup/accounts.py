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
    """Return the users and the tokens, by name."""
    with store.reading() as connection:
        return load_accounts(connection)


def set_user(store: Store, name: str, role: Role, password: str, actor: str) -> None:
    """Add a user, or give an existing one this role and password."""
    if len(password) < SHORTEST_PASSWORD:
        raise refusal("access.short_password", shortest=SHORTEST_PASSWORD)
    secret_hash = generate_password_hash(password)
    _save(store, name, kind="user", role=role, secret_hash=secret_hash, actor=actor)


def change_role(store: Store, name: str, role: Role, actor: str) -> None:
    """Give an existing user another role."""
    user = _user(store, name)
    _save(store, name, kind="user", role=role, secret_hash=user.secret_hash, actor=actor)


def change_password(store: Store, name: str, present: str, new: str) -> None:
    """Change a user's password at their own request, which must give the present one."""
    user = _user(store, name)
    if not check_password_hash(user.secret_hash, present):
        raise refusal("access.not_present_password")
    set_user(store, name, user.role, password=new, actor=name)


def _user(store: Store, name: str) -> Account:
    account = list_accounts(store).get(name)
    if account is None or account.kind != "user":
        raise refusal("access.no_account", name=name)
    return account


def issue_token(store: Store, name: str, role: Role, actor: str) -> str:
    """Make and return a new token, which cannot be shown again.

    Any earlier token of this name stops working.
    """
    token = "gq_" + secrets.token_urlsafe(32)
    _save(store, name, kind="token", role=role, secret_hash=token_hash(token), actor=actor)
    return token


def token_hash(token: str) -> str:
    """Return the hash under which a token is kept."""
    # A token is 256 random bits, so a fast hash is as safe as a slow one.
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def remove_account(store: Store, name: str, kind: Kind, actor: str) -> None:
    """Remove a user or a token. Raise `InputError` if there is none of this name and kind."""
    with store.writing() as connection:
        account = load_accounts(connection).get(name)
        if account is None or account.kind != kind:
            raise refusal("access.no_account", name=name)
        save_account(connection, name, kind, None, "", actor)


def _save(store: Store, name: str, *, kind: Kind, role: Role, secret_hash: str, actor: str) -> None:
    """Add or change an account. A user and a token may not share a name."""
    is_plain = name == name.strip() and name.isprintable()
    if not (is_plain and 0 < len(name) <= _LONGEST_NAME):
        raise refusal("access.bad_name", name=name, longest=_LONGEST_NAME)
    known = TOKEN_ROLES if kind == "token" else ROLES
    if role not in known:
        raise refusal("access.bad_role", role=role, known=", ".join(known))
    with store.writing() as connection:
        existing = load_accounts(connection).get(name)
        if existing and existing.kind != kind:
            raise refusal("access.name_taken", name=name)
        save_account(connection, name, kind, role, secret_hash, actor)
