"""Puts the server together: the pages, the routes and the guard before them all."""

import html
import importlib
import json
import pkgutil
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State
from flask import Flask, Response, request
from werkzeug.exceptions import RequestEntityTooLarge

from dashboards import pages
from dashboards.toolkit.context import Site, language
from dashboards.toolkit.page_words import reword
from dashboards.toolkit.registry import CALLBACKS
from dashboards.toolkit.shell import LAYOUT
from dashboards.web import api, downloads, known_gear, login, long_work
from dashboards.web.guard import CALLBACK_ROUTE, install_guard, refuse
from dashboards.web.logins import LIFETIME, Logins
from plant.control.overview import Surveyor
from plant.setup.accounts import Role
from schemas.messages import REWORDING, catalogue
from schemas.problems import InputError, Problem

_FORM_LIMITS = {"kilobytes": 500, "fields": 1000}


class _Dashboard(Dash):
    """A Dash app whose page names its language, and carries the words for failures."""

    def interpolate_index(self, **parts: Any) -> str:  # type: ignore[override]
        """Build the one HTML page that Dash serves."""
        index: str = super().interpolate_index(**parts)  # type: ignore[no-untyped-call]
        index = index.replace("</head>", f"{_words_for_failures()}</head>", 1)
        return index.replace("<html>", f'<html lang="{language()}">', 1)


def _words_for_failures() -> str:
    """Make a tag with the words that the browser needs when it cannot reach the server."""
    lang = language()
    words = {}
    for name, entry in catalogue("delivery").items():
        remedy = entry.get(f"remedy_{lang}", "")
        words[name] = f"{entry[lang]} {remedy}".strip()
    content = html.escape(json.dumps(words, ensure_ascii=False))
    return f'<meta name="gearqa-words" content="{content}">'


def create_server(site: Site) -> Flask:
    """Build the WSGI application that serves a site's pages and HTTP API."""
    server = Flask("dashboards", static_folder=None)
    server.config.update(
        SITE=site,
        # Kept nowhere, so nothing on disk can forge a session; a restart signs everyone out.
        SECRET_KEY=secrets.token_bytes(32),
        PERMANENT_SESSION_LIFETIME=LIFETIME,
        MAX_FORM_MEMORY_SIZE=1000 * _FORM_LIMITS["kilobytes"],
        MAX_FORM_PARTS=_FORM_LIMITS["fields"],
        SESSION_COOKIE_NAME="gearqa_session",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_SECURE=site.behind_tls,
    )
    for routes in (api.routes, downloads.routes, known_gear.routes, login.routes, long_work.routes):
        server.register_blueprint(routes)
    _add_error_handlers(server)
    server.extensions.update(logins=Logins(), surveyor=Surveyor(site.store))
    server.before_request(_choose_words)
    server.teardown_request(_forget_words)

    dashboard = _Dashboard(
        "dashboards",
        server,  # type: ignore[arg-type]
        assets_folder=str(Path(__file__).with_name("assets")),
        title="gearqa",
        update_title=None,
        suppress_callback_exceptions=True,
        add_log_handler=False,
        enable_mcp=False,
    )
    dashboard.layout = LAYOUT
    _add_browser_callbacks(dashboard)
    callback_roles = _add_server_callbacks(dashboard)
    install_guard(server, callback_roles, script_hashes=" ".join(dashboard.csp_hashes()))
    return server


def _add_error_handlers(server: Flask) -> None:
    @server.errorhandler(InputError)
    def refuse_input(error: InputError) -> Response:
        return refuse(api.status_of(error), *error.problems)

    @server.errorhandler(MemoryError)
    def refuse_for_memory(error: MemoryError) -> Response:
        return refuse(503, Problem("common.out_of_memory"))

    @server.errorhandler(RequestEntityTooLarge)
    def refuse_large_form(error: RequestEntityTooLarge) -> Response:
        return refuse(413, Problem("access.form_too_large", _FORM_LIMITS))


def _choose_words() -> None:
    """Have messages speak of boxes and buttons while a page is being answered."""
    REWORDING.set(reword if request.path == CALLBACK_ROUTE else None)


def _forget_words(error: BaseException | None) -> None:
    REWORDING.set(None)


def _add_browser_callbacks(dashboard: Dash) -> None:
    """Connect the callbacks that run in the browser. Their functions are in `assets/`."""
    add_callback: Callable[..., None] = dashboard.clientside_callback
    add_callback(
        ClientsideFunction("pages", "filtersToUrl"),
        Output("url", "search"),
        Input({"filter": ALL, "shown": ALL}, "value"),
        Input({"date_filter": ALL, "shown": ALL}, "date"),
        prevent_initial_call=True,
    )
    fields = Input({"form": ALL, "field": ALL}, "value")
    # Dash runs a callback for a newly drawn page only if it has an output, so this one has.
    add_callback(
        ClientsideFunction("pages", "fieldsChanged"),
        Output("unused", "data"),
        fields,
        Input({"drawing": ALL}, "data"),
        State({"filter": ALL, "shown": ALL}, "id"),
        State({"date_filter": ALL, "shown": ALL}, "id"),
        State({"held": ALL}, "data"),
    )
    add_callback(ClientsideFunction("forms", "noticeEdits"), fields, prevent_initial_call=True)
    add_callback(
        ClientsideFunction("files", "handOver"),
        Output("dropped", "data"),
        Output("files", "contents"),
        Input("files", "contents"),
        State("files", "filename"),
        State("files", "last_modified"),
        prevent_initial_call=True,
    )


def _add_server_callbacks(dashboard: Dash) -> dict[str, Role]:
    """Import every page, and connect the callbacks that they register.

    Returns each callback's role, under the name by which a browser asks for it.
    """
    for module in pkgutil.walk_packages(pages.__path__, f"{pages.__name__}."):
        importlib.import_module(module.name)
    roles = {}
    for callback in CALLBACKS:
        # Dash does not say what it names a callback, so we look for the name that is new.
        names_before = set(dashboard.callback_map)
        dashboard.callback(*callback.dependencies, **callback.settings)(callback.function)
        [name] = set(dashboard.callback_map) - names_before
        roles[name] = callback.role
    return roles
