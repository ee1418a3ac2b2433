"""Puts the server together: the pages, the routes and the guard before them all."""

import html
import importlib
import json
import pkgutil
import secrets
from pathlib import Path
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State
from flask import Flask, request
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
    def interpolate_index(self, **parts: Any) -> str:  # type: ignore[override]
        index = super().interpolate_index(**parts)
        index = index.replace("</head>", f"{_words_for_failures()}</head>", 1)
        return index.replace("<html>", f'<html lang="{language()}">', 1)


def _words_for_failures() -> str:
    """They come with the page, since they are needed when the server cannot be asked."""
    words = {
        name: f"{entry[language()]} {entry.get(f'remedy_{language()}', '')}".strip()
        for name, entry in catalogue("delivery").items()
    }
    content = html.escape(json.dumps(words, ensure_ascii=False))
    return f'<meta name="gearqa-words" content="{content}">'


def create_server(site: Site) -> Flask:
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
    server.register_error_handler(
        InputError, lambda error: refuse(api.status_of(error), *error.problems)
    )

    server.register_error_handler(
        MemoryError, lambda error: refuse(503, Problem("common.out_of_memory"))
    )
    server.register_error_handler(
        RequestEntityTooLarge,
        lambda error: refuse(413, Problem("access.form_too_large", _FORM_LIMITS)),
    )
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
    install_guard(server, _add_callbacks(dashboard), " ".join(dashboard.csp_hashes()))
    return server


def _choose_words() -> None:
    REWORDING.set(reword if request.path == CALLBACK_ROUTE else None)


def _forget_words(error: BaseException | None) -> None:
    REWORDING.set(None)


def _add_browser_callbacks(dashboard: Dash) -> None:
    dashboard.clientside_callback(
        ClientsideFunction("pages", "filtersToUrl"),
        Output("url", "search"),
        Input({"filter": ALL, "shown": ALL}, "value"),
        Input({"date_filter": ALL, "shown": ALL}, "date"),
        prevent_initial_call=True,
    )
    fields = Input({"form": ALL, "field": ALL}, "value")
    # Dash runs a callback for a newly drawn page only if it has an output, so this one has.
    dashboard.clientside_callback(
        ClientsideFunction("pages", "fieldsChanged"),
        Output("unused", "data"),
        fields,
        Input({"drawing": ALL}, "data"),
        State({"filter": ALL, "shown": ALL}, "id"),
        State({"date_filter": ALL, "shown": ALL}, "id"),
        State({"held": ALL}, "data"),
    )
    dashboard.clientside_callback(
        ClientsideFunction("forms", "noticeEdits"), fields, prevent_initial_call=True
    )
    dashboard.clientside_callback(
        ClientsideFunction("files", "handOver"),
        Output("dropped", "data"),
        Output("files", "contents"),
        Input("files", "contents"),
        State("files", "filename"),
        State("files", "last_modified"),
        prevent_initial_call=True,
    )


def _add_callbacks(dashboard: Dash) -> dict[str, Role]:
    """Returns each callback's role, under the name by which a browser asks for it."""
    for module in pkgutil.walk_packages(pages.__path__, f"{pages.__name__}."):
        importlib.import_module(module.name)
    roles = {}
    for each in CALLBACKS:
        before = set(dashboard.callback_map)
        dashboard.callback(*each.dependencies, **each.settings)(each.function)
        [name] = set(dashboard.callback_map) - before
        roles[name] = each.role
    return roles
