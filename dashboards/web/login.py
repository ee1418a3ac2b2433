"""Signing in and out, and choosing a language."""

from functools import cache

from flask import Blueprint, current_app, redirect, render_template, request, session
from flask.typing import ResponseReturnValue
from werkzeug.security import check_password_hash, generate_password_hash

from dashboards.toolkit.context import LANGUAGE_COOKIE, language, store, t, url
from dashboards.web.guard import accounts, is_loopback, logins, needs_login, requires
from dashboards.web.throttle import Throttle
from plant.setup.accounts import Account, list_accounts

routes = Blueprint("login", __name__)

_YEAR_SECONDS = 365 * 24 * 3600


@routes.route("/login", methods=["GET", "POST"])
@requires(None)
def login() -> ResponseReturnValue:
    if not needs_login():
        return redirect(_next_page())
    if request.method == "GET":
        return _form()
    name, address = request.form.get("name", "").strip()[:200], request.remote_addr or ""
    # A proxy that is not trusted gives its own address for everyone, so it tells nobody apart.
    address = "" if is_loopback(address) else address
    throttle: Throttle = current_app.extensions.setdefault("throttle", Throttle())
    if wait := throttle.attempt(name, address):
        return _form(t("access.wait", seconds=wait)), 429, {"Retry-After": str(wait)}
    account = accounts().get(name)
    user = account if account and account.kind == "user" else None
    # An unknown name takes as long as a wrong password, so that names cannot be found out.
    known_hash = user.secret_hash if user else _decoy_hash()
    if not check_password_hash(known_hash, request.form.get("password", "")) or not user:
        return _form(t("access.wrong_password")), 401
    throttle.succeeded(name, address)
    _begin_session(user)
    return redirect(_next_page())


def sign_in(name: str) -> None:
    """For someone who has just made or changed their own account."""
    _begin_session(list_accounts(store())[name])


def _begin_session(user: Account) -> None:
    _end_session()
    session.update(name=user.name, since_event=user.event_id, login=logins().begin())


def _end_session() -> None:
    logins().end(session.get("login", ""))
    session.clear()


@routes.post("/logout")
@requires(None)
def logout() -> ResponseReturnValue:
    _end_session()
    return redirect("/login")


@routes.get("/language/<any(en, ru):chosen>")
@requires(None)
def choose_language(chosen: str) -> ResponseReturnValue:
    response = redirect(_next_page())
    response.set_cookie(LANGUAGE_COOKIE, chosen, _YEAR_SECONDS, samesite="Lax")
    return response


def _form(error: str = "") -> str:
    other = "ru" if language() == "en" else "en"
    switch = url(f"/language/{other}", next=request.full_path)
    return render_template("login.html", t=t, lang=language(), error=error, switch=switch)


def _next_page() -> str:
    """Only ever a page of this server."""
    target = request.args.get("next", "")
    is_local = target[:1] == "/" and target[1:2] not in ("/", "\\") and target.isprintable()
    return target if is_local else "/"


@cache
def _decoy_hash() -> str:
    return generate_password_hash("")
