"""What a page or a route knows of the request that it is answering."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

from flask import current_app, g, request

from plant import Store
from plant.serve.backups import BackupSchedule
from plant.serve.notices import Notifier
from plant.setup.accounts import TOKEN_ROLES, Role
from schemas.messages import LANGUAGES, say

LANGUAGE_COOKIE = "gearqa_language"


@dataclass(frozen=True)
class Site:
    """One running server's settings."""

    store: Store
    local_user: str  # who is acting while there is no login
    is_private: bool = True  # only this machine can reach it
    host_names: frozenset[str] = frozenset()
    behind_tls: bool = False
    notifier: Notifier | None = None
    backups: BackupSchedule | None = None


@dataclass(frozen=True)
class Visitor:
    name: str
    role: Role
    signed_in: bool = True


def site() -> Site:
    return current_app.config["SITE"]


def store() -> Store:
    return site().store


def visitor() -> Visitor:
    return g.visitor


def may(role: Role) -> bool:
    return TOKEN_ROLES.index(visitor().role) >= TOKEN_ROLES.index(role)


def language() -> str:
    chosen = request.args.get("lang") or request.cookies.get(LANGUAGE_COOKIE)
    if chosen in LANGUAGES:
        return chosen
    return request.accept_languages.best_match(LANGUAGES, "en")


def t(name: str, /, **params: Any) -> str:
    """A message in the visitor's language; a name with no topic is of the pages' own catalogue."""
    return say(name if "." in name else f"pages.{name}", language(), **params)


def url(path: str, /, **params: Any) -> str:
    query = urlencode({name: value for name, value in params.items() if value not in (None, "")})
    return f"{path}?{query}" if query else path
