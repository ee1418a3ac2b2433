"""The frame round every page, and the routing of URLs to pages."""

import secrets
from urllib.parse import parse_qsl

from dash import Input, Output, ctx, dcc, html
from flask import g

from dashboards.toolkit.context import language, may, t, url, visitor
from dashboards.toolkit.registry import PAGES, Content, Query, callback, page
from dashboards.toolkit.widgets import empty_state, notice, problem_list
from schemas.problems import InputError, Problem

MENU = {
    "overview": "/",
    "station": "/station",
    "worklist": "/worklist",
    "batches": "/batches",
    "spc": "/spc",
    "assembly": "/assembly",
    "parts": "/parts",
    "settings": "/settings",
}

LAYOUT = html.Div(
    [
        dcc.Location(id="url", refresh="callback-nav"),
        dcc.Store(id="done"),
        dcc.Store(id="receipt"),
        dcc.Store(id="unused"),
        html.Header(id="header"),
        html.Main(id="page"),
    ]
)


def parse_query(search: str | None) -> Query:
    return dict(parse_qsl((search or "").removeprefix("?")))


@page("/signed-in", "")
def signed_in(query: Query) -> Content:
    """Where a login in a second tab ends, while the first keeps what was typed."""
    return empty_state(t("delivery.signed_in"), t("delivery.go_back"))


@callback(
    "viewer",
    Output("header", "children"),
    Output("page", "children"),
    Input("url", "pathname"),
    Input("url", "search"),
    Input("done", "data"),
)
def show_page(path: str, search: str, done: dict[str, str] | None) -> tuple[Content, Content]:
    page, g.address = PAGES.get(path), f"{path}{search or ''}"
    try:
        if page is None:
            content = empty_state(t("no_page"), t("no_page_hint"))
        elif not may(page.role):
            raise InputError([Problem("access.needs_role", {"role": page.role})])
        else:
            content = page.render(parse_query(search))
    except InputError as error:
        content = problem_list(error.problems)
    message = done.get("message") if done and "done.data" in ctx.triggered_prop_ids else None
    tone = (done or {}).get("tone", "good")
    just_done = html.Div(notice(message, tone), id="just-done") if message else None
    header = _header(page.section if page else "", g.address)
    # It tells the browser that the fields now hold what was drawn, and not what was typed.
    drawing = dcc.Store(id={"drawing": 0}, data=secrets.token_hex(4))
    return header, [just_done, html.Div(content, className="stack"), drawing]


def _header(section: str, here: str) -> Content:
    links = [
        dcc.Link(t(f"menu_{name}"), href=path, className="current" if name == section else None)
        for name, path in MENU.items()
        if path in PAGES and may(PAGES[path].role)
    ]
    other = "ru" if language() == "en" else "en"
    search = dcc.Input(id="search", type="search", placeholder=t("search_all"), autoComplete="off")
    account: Content = [
        html.Label([html.Span(t("search_all"), className="unseen"), search], className="search"),
        html.A(t("other_language"), href=url(f"/language/{other}", next=here), id="language"),
    ]
    if visitor().signed_in:
        account.append(dcc.Link(visitor().name, href="/password", title=t("settings.own_password")))
        sign_out = html.Button(t("sign_out"))
        account.append(html.Form(sign_out, action="/logout", method="post"))
    return [
        dcc.Link("gearqa", href="/", className="brand"),
        html.Nav(links),
        html.Div(account, className="account"),
    ]
