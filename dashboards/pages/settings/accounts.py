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

_NEW_USER = Form("new-user")
_CHANGE_USER = Form("change-user")
_REMOVE_USER = Form("remove-user")
_PASSWORD = Form("own-secret")
_NEW_TOKEN = Form("new-token")
_REVOKE_TOKEN = Form("revoke-token")


@page("/users", "settings", "engineer")
def users_page(query: Query) -> Content:
    """Draw the users, with the forms to add, change and remove one."""
    users = _accounts_of_kind("user")
    usual_role = "inspector" if users else "engineer"
    new_user = _NEW_USER.around(
        t("settings.add_user"),
        _NEW_USER.text("name", t("access.name")),
        _NEW_USER.choice("role", t("settings.role"), _role_choices(ROLES), usual_role),
        *new_password_boxes(_NEW_USER),
    )
    return [
        settings_title("/users", t("settings.roles_hint")),
        card(None, _account_table(users) if users else muted(t("settings.no_users"))),
        columns(card(t("settings.add_user"), new_user), _change_user_card(users)),
    ]


def _change_user_card(users: dict[str, Account]) -> Content:
    if not users:
        return None
    names = {name: name for name in users}
    change = _CHANGE_USER.around(
        t("settings.change_user"),
        _CHANGE_USER.choice("name", t("settings.user"), names),
        _CHANGE_USER.choice("role", t("settings.new_role"), _role_choices(ROLES)),
        *new_password_boxes(_CHANGE_USER),
    )
    remove = _REMOVE_USER.around(
        t("settings.remove_user"), _REMOVE_USER.choice("name", t("settings.user_to_remove"), names)
    )
    return card(t("settings.change_user"), muted(t("settings.change_hint")), change, remove)


@action(_NEW_USER.name, "engineer")
def add_user(values: Values, query: Query) -> Done:
    """Add a user. Whoever adds the first is signed in as that user, since now everyone must be."""
    name = filled(values, "name", t("access.name"))
    _refuse_name_in_use(name)
    _refuse_leaving_no_engineer(name, values["role"])
    password = new_password(values)
    accounts.set_user(store(), name, role=values["role"], password=password, actor=visitor().name)
    if not visitor().signed_in:
        sign_in(name)
    return Done(t("settings.user_added", name=name))


@action(_CHANGE_USER.name, "engineer")
def change_user(values: Values, query: Query) -> Done:
    """Give a user a new role, a new password, or both."""
    name = filled(values, "name", t("settings.user"))
    user = _accounts_of_kind("user").get(name)
    if user is None:
        raise refusal("access.no_account", name=name)
    role = values["role"] or user.role
    _refuse_leaving_no_engineer(name, role)
    if values["password"] or values["password_again"]:
        password = new_password(values)
        accounts.set_user(store(), name, role=role, password=password, actor=visitor().name)
    else:
        new_role = filled(values, "role", t("settings.new_role"))
        accounts.change_role(store(), name, new_role, visitor().name)
    if name == visitor().name:
        sign_in(name)
    return Done(t("settings.saved"))


@action(_REMOVE_USER.name, "engineer")
def remove_user(values: Values, query: Query) -> Done:
    """Remove a user other than oneself."""
    name = filled(values, "name", t("settings.user_to_remove"))
    if name == visitor().name:
        raise refusal("settings.not_oneself")
    _refuse_leaving_no_engineer(name, new_role=None)
    accounts.remove_account(store(), name, "user", visitor().name)
    return Done(t("settings.user_removed", name=name))


@page("/password", "settings")
def password_page(query: Query) -> Content:
    """Draw the form in which the visitor changes their password."""
    form = _PASSWORD.around(
        t("settings.change_password"),
        _PASSWORD.password("present_password", t("settings.present_password"), is_new=False),
        *new_password_boxes(_PASSWORD),
    )
    content = form if visitor().signed_in else muted(t("settings.no_users"))
    return [settings_title("/password", visitor().name), card(None, content)]


@action(_PASSWORD.name, "viewer", stores=True)
def change_password(values: Values, query: Query) -> Done:
    """Change the visitor's password. That ends their logins, so this one is begun anew."""
    name = visitor().name
    accounts.change_password(store(), name, values["present_password"], new_password(values))
    sign_in(name)
    return Done(t("settings.password_changed"))


@page("/tokens", "settings", "engineer")
def tokens_page(query: Query) -> Content:
    """Draw the stations' tokens, with the forms to issue and revoke one."""
    new_token = _NEW_TOKEN.around(
        t("settings.add_token"),
        _NEW_TOKEN.text("name", t("settings.station_name")),
        _NEW_TOKEN.choice("role", t("settings.role"), _role_choices(TOKEN_ROLES), "uploader"),
    )
    return [
        settings_title("/tokens", t("settings.tokens_hint")),
        card(t("settings.add_token"), new_token),
        html.Div(_tokens_card(), id="token-list"),
    ]


def _tokens_card() -> Content:
    tokens = _accounts_of_kind("token")
    if not tokens:
        return None
    names = {name: name for name in tokens}
    choice = _REVOKE_TOKEN.choice("name", t("settings.token_to_revoke"), names)
    return card(None, _account_table(tokens), _REVOKE_TOKEN.around(t("settings.revoke"), choice))


@action(_NEW_TOKEN.name, "engineer")
def add_token(values: Values, query: Query) -> Content:
    """Issue a token, and show it this once."""
    name = filled(values, "name", t("settings.station_name"))
    _refuse_name_in_use(name)
    token = accounts.issue_token(store(), name, values["role"], visitor().name)
    set_props("token-list", {"children": _tokens_card()})
    return notice([html.P(t("settings.token_once", name=name)), html.Code(token)], "good")


@action(_REVOKE_TOKEN.name, "engineer")
def revoke_token(values: Values, query: Query) -> Done:
    """Revoke the chosen token."""
    name = filled(values, "name", t("settings.token_to_revoke"))
    accounts.remove_account(store(), name, "token", visitor().name)
    return Done(t("settings.token_revoked", name=name))


def new_password_boxes(form: Form) -> list[Content]:
    """Draw the two boxes in which a new password is typed."""
    return [
        form.password("password", t("settings.new_password", shortest=SHORTEST_PASSWORD)),
        form.password("password_again", t("settings.password_again")),
    ]


def new_password(values: Values) -> str:
    """Read the password from `new_password_boxes`. It is refused if the two differ."""
    password: str = values["password"]
    if password != values["password_again"]:
        raise Refusal([Problem("settings.passwords_differ")], focus="password")
    return password


def _accounts_of_kind(kind: str) -> dict[str, Account]:
    every_account = list_accounts(store())
    return {name: account for name, account in every_account.items() if account.kind == kind}


def _role_choices(roles: tuple[Role, ...]) -> dict[str, str]:
    return {role: t(f"labels.{role}") for role in roles}


def _account_table(by_name: dict[str, Account]) -> Content:
    rows = [[name, t(f"labels.{account.role}")] for name, account in by_name.items()]
    return table([t("access.name"), t("settings.role")], rows)


def _refuse_name_in_use(name: str) -> None:
    if name in list_accounts(store()):
        raise Refusal([Problem("settings.name_in_use", {"name": name})], focus="name")


def _refuse_leaving_no_engineer(name: str, new_role: Role | None) -> None:
    """Keep an engineer among the users, or only the command line could let anyone back in."""
    others = [user for user in _accounts_of_kind("user").values() if user.name != name]
    if new_role != "engineer" and not any(user.role == "engineer" for user in others):
        raise refusal("settings.needs_an_engineer")
