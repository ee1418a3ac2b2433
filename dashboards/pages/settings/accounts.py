"""Users, one's own password, and the tokens of stations."""

from dash import html, set_props

from dashboards.pages.settings.sections import settings_title
from dashboards.toolkit.context import store, t, visitor
from dashboards.toolkit.forms import Done, Form, Refusal, Values, action, filled
from dashboards.toolkit.registry import Content, Query, page
from dashboards.toolkit.widgets import card, columns, muted, notice, table
from dashboards.web.login import sign_in
from plant.setup import accounts
from plant.setup.accounts import ROLES, SHORTEST_PASSWORD, TOKEN_ROLES, Account, Role, list_accounts
from schemas.problems import Problem, refusal

_NEW_USER, _CHANGE, _REMOVE = Form("new-user"), Form("change-user"), Form("remove-user")
_OWN, _NEW_TOKEN, _REVOKE = Form("own-secret"), Form("new-token"), Form("revoke-token")


@page("/users", "settings", "engineer")
def users(query: Query) -> Content:
    known = _of_kind("user")
    names = {name: name for name in known}
    new = _NEW_USER.around(
        t("settings.add_user"),
        _NEW_USER.text("name", t("access.name")),
        _NEW_USER.choice(
            "role", t("settings.role"), _roles(), "inspector" if known else "engineer"
        ),
        *new_password_boxes(_NEW_USER),
    )
    change = _CHANGE.around(
        t("settings.change_user"),
        _CHANGE.choice("name", t("settings.user"), names),
        _CHANGE.choice("role", t("settings.new_role"), _roles()),
        *new_password_boxes(_CHANGE),
    )
    remove = _REMOVE.around(
        t("settings.remove_user"), _REMOVE.choice("name", t("settings.user_to_remove"), names)
    )
    changing = card(t("settings.change_user"), muted(t("settings.change_hint")), change, remove)
    return [
        settings_title("/users", t("settings.roles_hint")),
        card(None, _listed(known) if known else muted(t("settings.no_users"))),
        columns(card(t("settings.add_user"), new), changing if known else None),
    ]


@action(_NEW_USER.name, "engineer")
def add_user(values: Values, query: Query) -> Done:
    name = _unused(filled(values, "name", t("access.name")))
    _keep_an_engineer(name, values["role"])
    accounts.set_user(store(), name, values["role"], new_password(values), visitor().name)
    if not visitor().signed_in:  # from now on everyone must, and this is the only user
        sign_in(name)
    return Done(t("settings.user_added", name=name))


@action(_CHANGE.name, "engineer")
def change_user(values: Values, query: Query) -> Done:
    name = filled(values, "name", t("settings.user"))
    if (user := _of_kind("user").get(name)) is None:
        raise refusal("access.no_account", name=name)
    role = values["role"] or user.role
    _keep_an_engineer(name, role)
    if values["password"] or values["password_again"]:
        accounts.set_user(store(), name, role, new_password(values), visitor().name)
    else:
        accounts.change_role(
            store(), name, filled(values, "role", t("settings.new_role")), visitor().name
        )
    if name == visitor().name:
        sign_in(name)
    return Done(t("settings.saved"))


@action(_REMOVE.name, "engineer")
def remove_user(values: Values, query: Query) -> Done:
    name = filled(values, "name", t("settings.user_to_remove"))
    if name == visitor().name:
        raise refusal("settings.not_oneself")
    _keep_an_engineer(name, None)
    accounts.remove_account(store(), name, "user", visitor().name)
    return Done(t("settings.user_removed", name=name))


@page("/password", "settings")
def password(query: Query) -> Content:
    form = _OWN.around(
        t("settings.change_password"),
        _OWN.password("present_password", t("settings.present_password"), is_new=False),
        *new_password_boxes(_OWN),
    )
    content = form if visitor().signed_in else muted(t("settings.no_users"))
    return [settings_title("/password", visitor().name), card(None, content)]


@action(_OWN.name, "viewer", stores=True)
def change_password(values: Values, query: Query) -> Done:
    name = visitor().name
    accounts.change_password(store(), name, values["present_password"], new_password(values))
    sign_in(name)
    return Done(t("settings.password_changed"))


@page("/tokens", "settings", "engineer")
def tokens(query: Query) -> Content:
    new = _NEW_TOKEN.around(
        t("settings.add_token"),
        _NEW_TOKEN.text("name", t("settings.station_name")),
        _NEW_TOKEN.choice("role", t("settings.role"), _roles(TOKEN_ROLES), "uploader"),
    )
    return [
        settings_title("/tokens", t("settings.tokens_hint")),
        card(t("settings.add_token"), new),
        html.Div(_token_list(), id="token-list"),
    ]


@action(_NEW_TOKEN.name, "engineer")
def add_token(values: Values, query: Query) -> Content:
    name = _unused(filled(values, "name", t("settings.station_name")))
    token = accounts.issue_token(store(), name, values["role"], visitor().name)
    set_props("token-list", {"children": _token_list()})
    return notice([html.P(t("settings.token_once", name=name)), html.Code(token)], "good")


@action(_REVOKE.name, "engineer")
def revoke_token(values: Values, query: Query) -> Done:
    name = filled(values, "name", t("settings.token_to_revoke"))
    accounts.remove_account(store(), name, "token", visitor().name)
    return Done(t("settings.token_revoked", name=name))


def new_password_boxes(form: Form) -> list[Content]:
    return [
        form.password("password", t("settings.new_password", shortest=SHORTEST_PASSWORD)),
        form.password("password_again", t("settings.password_again")),
    ]


def new_password(values: Values) -> str:
    if values["password"] != values["password_again"]:
        raise Refusal([Problem("settings.passwords_differ")], "password")
    return values["password"]


def _of_kind(kind: str) -> dict[str, Account]:
    return {name: each for name, each in list_accounts(store()).items() if each.kind == kind}


def _roles(roles: tuple[Role, ...] = ROLES) -> dict[str, str]:
    return {role: t(f"labels.{role}") for role in roles}


def _listed(known: dict[str, Account]) -> Content:
    rows = [[name, t(f"labels.{each.role}")] for name, each in known.items()]
    return table([t("access.name"), t("settings.role")], rows)


def _token_list() -> Content:
    if not (known := _of_kind("token")):
        return None
    choice = _REVOKE.choice("name", t("settings.token_to_revoke"), {name: name for name in known})
    return card(None, _listed(known), _REVOKE.around(t("settings.revoke"), choice))


def _unused(name: str) -> str:
    if name in list_accounts(store()):
        raise Refusal([Problem("settings.name_in_use", {"name": name})], "name")
    return name


def _keep_an_engineer(name: str, role: Role | None) -> None:
    """With none, only the command line could let anyone back in."""
    roles = {each.name: each.role for each in _of_kind("user").values()}
    if "engineer" not in {**roles, name: role}.values():
        raise refusal("settings.needs_an_engineer")
