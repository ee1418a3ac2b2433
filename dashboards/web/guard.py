"""The one gate that every request passes: its host, its origin, its visitor and their role."""

import hmac
import ipaddress
import time
from collections.abc import Callable, Mapping
from typing import Any, TypeVar
from urllib.parse import unquote_to_bytes, urlsplit

from flask import Flask, Response, current_app, g, jsonify, redirect, request, session
from werkzeug.wrappers import Response as AnyResponse

from dashboards.toolkit.context import Visitor, language, may, site, url
from dashboards.web.logins import Logins
from plant.setup.accounts import Account, Role, list_accounts, token_hash
from schemas.problems import Problem

View = TypeVar("View", bound=Callable[..., Any])

CALLBACK_ROUTE = "/_dash-update-component"
_SAFE_METHODS = ("GET", "HEAD", "OPTIONS")
_ACCOUNTS_FRESH_SECONDS = 5
# These are the same for everyone, and must not wait while another program has the database.
_HOLDING_NO_DATA = ("/assets/", "/_dash-component-suites/", "/_favicon.ico", "/progress/")
_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}


def requires(role: Role | None, or_uploader: bool = False) -> Callable[[View], View]:
    """The least role for a route; None makes it public. An unmarked route is a viewer's to read."""

    def mark(view: View) -> View:
        vars(view).update(least_role=role, or_uploader=or_uploader)
        return view

    return mark


def install_guard(server: Flask, callback_roles: Mapping[str, Role], script_hashes: str) -> None:
    server.before_request(lambda: _admit(callback_roles))
    # The browser itself then refuses any request to another host.
    policy = (
        f"default-src 'self'; script-src 'self' {script_hashes}; style-src 'self' 'unsafe-inline'; "
        "img-src 'self' data: blob:; frame-ancestors 'none'; form-action 'self'; base-uri 'none'"
    )

    @server.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS | {"Content-Security-Policy": policy})
        return response


def refuse(status: int, *problems: Problem) -> Response:
    """In plain words for a person who opened an address, and as JSON for everything else."""
    if "text/html" in request.accept_mimetypes.values() and not request.path.startswith("/api/"):
        words = "\n".join(problem.text(language()) for problem in problems)
        return Response(words, status, mimetype="text/plain")
    response = jsonify(problems=[problem.to_dict(language()) for problem in problems])
    response.status_code = status
    return response


def is_loopback(host: str) -> bool:
    address = _address(host)
    return address.is_loopback if address else host.lower() == "localhost"


def accounts() -> dict[str, Account]:
    """Read again whenever the database has changed, so that a revocation holds at once."""
    store = site().store
    known_stamp, known = current_app.extensions.get("accounts", (None, {}))
    if known_stamp and request.path.startswith(_HOLDING_NO_DATA):
        return known
    stamp = (store.stamp(), int(time.monotonic() / _ACCOUNTS_FRESH_SECONDS))
    if stamp != known_stamp:
        known = list_accounts(store)
        current_app.extensions["accounts"] = (stamp, known)
    return known


def logins() -> Logins:
    return current_app.extensions["logins"]


def needs_login() -> bool:
    return not site().is_private or any(each.kind == "user" for each in accounts().values())


def _admit(callback_roles: Mapping[str, Role]) -> AnyResponse | None:
    if not _is_own_host():
        return refuse(400, Problem("access.foreign_host", {"host": request.host}))
    # A link from another site may open a page, but not the API, where a GET can issue a report.
    if (
        request.method not in _SAFE_METHODS or request.path.startswith("/api/")
    ) and _is_cross_site():
        return refuse(403, Problem("access.cross_site"))
    site().store.check_present()
    if (given := _not_utf8()) is not None:
        return refuse(400, Problem("common.not_text", {"given": given}))
    view = current_app.view_functions.get(request.endpoint or "")
    unmarked: Role = "viewer" if request.method in _SAFE_METHODS else "engineer"
    role = getattr(view, "least_role", unmarked)
    if role is None:
        return None
    g.visitor = _identify()
    if g.visitor is None:
        if request.method == "GET" and not request.path.startswith(("/api/", "/_")):
            return redirect(url("/login", next=request.full_path.rstrip("?")))
        response = refuse(401, Problem("access.sign_in"))
        response.headers["WWW-Authenticate"] = "Bearer"
        return response
    if request.path == CALLBACK_ROUTE:
        body = request.get_json(silent=True)
        output = body.get("output") if isinstance(body, dict) else None
        if not isinstance(output, str) or output not in callback_roles:
            return refuse(400, Problem("access.no_such_route"))
        role = callback_roles[output]
    if may(role) or (g.visitor.role == "uploader" and getattr(view, "or_uploader", False)):
        return None
    return refuse(403, Problem("access.needs_role", {"role": role}))


def _not_utf8() -> str | None:
    """Werkzeug would leave such bytes in the text as %C1, and they would be stored so."""
    try:
        unquote_to_bytes(request.query_string).decode()
    except UnicodeDecodeError:
        return request.query_string.decode("ascii", "backslashreplace")[:200]
    return None


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def _is_own_host() -> bool:
    """Another site can point its own name at this machine, but it cannot pose as an address."""
    try:
        host = urlsplit(f"//{request.host}").hostname or ""
    except ValueError:
        return False
    by_address = _address(host) is not None and not site().is_private
    return is_loopback(host) or by_address or host in site().host_names


def _is_cross_site() -> bool:
    """Browsers say where a request comes from, and programs say nothing."""
    if fetch_site := request.headers.get("Sec-Fetch-Site"):
        return fetch_site not in ("same-origin", "none")
    origin = request.headers.get("Origin")
    return origin is not None and origin.partition("://")[2] != request.host


def _identify() -> Visitor | None:
    if request.authorization and request.authorization.type == "bearer":
        given = token_hash(request.authorization.token or "")
        tokens = (each for each in accounts().values() if each.kind == "token")
        account = next((a for a in tokens if hmac.compare_digest(a.secret_hash, given)), None)
        return Visitor(account.name, account.role) if account else None
    if not needs_login():
        return Visitor(site().local_user, "engineer", signed_in=False)
    account = accounts().get(session.get("name", ""))
    is_open = logins().is_open(session.get("login", ""))
    if is_open and account and account.event_id == session.get("since_event"):
        return Visitor(account.name, account.role)
    return None
