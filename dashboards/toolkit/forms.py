"""Filters, which live in the URL, and forms, which do something."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from dash import ALL, MATCH, Input, Output, State, ctx, dcc, html, no_update, set_props

from dashboards.toolkit.context import language, t, visitor
from dashboards.toolkit.registry import Content, Query, callback
from dashboards.toolkit.shell import parse_query
from dashboards.toolkit.widgets import problem_list
from plant.setup.accounts import Role
from schemas.problems import InputError, Problem, refusal

Values = dict[str, Any]
Choices = Mapping[str, str]  # the label of each value
Handler = Callable[[Values, Query], Content]

_STORING: set[str] = set()  # the names of the forms that store something


@dataclass(frozen=True)
class Done:
    """A form's success: the page is drawn again, or the one at `address`, under this message."""

    message: str
    address: str | None = None
    tone: str = "good"


@dataclass(frozen=True)
class Receipt:
    """An answer in plain words, for the browser to show if the person has already moved on."""

    lines: Sequence[str] = ()
    tone: str = "plain"
    address: str | None = None
    refused: bool = False
    focus: str | None = None  # the field to mend
    more: Mapping[str, Any] = field(default_factory=dict)  # for the page's own script

    def send(self) -> None:
        set_props("receipt", {"data": asdict(self)})


class Refusal(InputError):
    """One that knows which field to mend."""

    def __init__(self, problems: Iterable[Problem], focus: str | None, **more: Any) -> None:
        super().__init__(problems)
        self.focus, self.more = focus, more


def answer_place(id: str, stores: bool, content: Content = None, **settings: Any) -> Content:
    """The browser follows a request that `stores` to its end, and says so if it was not stored."""
    settings |= {"data-stores": ""} if stores else {}
    return html.Div(content, id=id, **settings)


def action(
    name: str,
    role: Role,
    *,
    stores: bool | None = None,
    overlaps: bool = False,
    takes_files: bool = False,
) -> Callable[[Handler], Handler]:
    """Runs the function when the form `name` is sent. It returns `Done`, or what to show.

    It raises `InputError` only if it has stored nothing. Unless `stores` says otherwise, a viewer's
    form only calculates. One that `overlaps` can be sent again before it has been answered.
    One that `takes_files` gets each file's name and data URL under "files".
    """
    stores = role != "viewer" if stores is None else stores
    if stores:
        _STORING.add(name)
    of_files = ("filename", "contents") if takes_files else ()

    def register(handle: Handler) -> Handler:
        @callback(
            role,
            Output(f"{name}-answer", "children"),
            Input(f"{name}-send", "n_clicks"),
            State({"form": name, "field": ALL}, "value"),
            State("url", "search"),
            *(State({"files": name}, each) for each in of_files),
            prevent_initial_call=True,
            running=None if overlaps else [(Output(f"{name}-send", "disabled"), True, False)],
        )
        def send(clicks: int | None, values: list[Any], search: str, *files: Any) -> Content:
            if not clicks:
                return no_update
            typed = form_values(ctx.states_list[0])
            if takes_files:
                typed["files"] = list(zip(*(each or () for each in files), strict=True))
            try:
                answer = handle(typed, parse_query(search))
            except InputError as error:
                return _not_stored(error) if stores else problem_list(error.problems)
            if not isinstance(answer, Done):
                return answer
            Receipt([answer.message], address=answer.address).send()
            if answer.address:
                set_props("url", {"href": answer.address})
            done = {"message": answer.message, "tone": answer.tone, "clicks": clicks}
            set_props("done", {"data": done})
            return None

        return handle

    return register


@callback(
    "engineer",
    Output({"files": MATCH, "shows": "names"}, "children"),
    Input({"files": MATCH}, "filename"),
    prevent_initial_call=True,
)
def name_chosen_files(names: list[str] | None) -> str:
    return ", ".join(names or ()) or t("choose_file")


def _not_stored(error: InputError) -> Content:
    focus, more = (error.focus, error.more) if isinstance(error, Refusal) else (None, {})
    lines = [each.text(language()) for each in error.problems]
    Receipt(lines, "bad", refused=True, focus=focus, more=more).send()
    content = [
        html.H2(t("delivery.not_stored")),
        html.P(t("delivery.nothing_stored")),
        problem_list(error.problems, announced=False),
    ]
    return html.Div(content, className="loud bad", role="alert")


def form_values(fields: list[dict[str, Any]]) -> Values:
    """By field name; an empty field is "", and text is trimmed unless it is a password."""
    values = {each["id"]["field"]: each.get("value") for each in fields}
    return {
        k: v.strip() if isinstance(v, str) and "password" not in k else "" if v is None else v
        for k, v in values.items()
    }


def filled(values: Values, name: str, label: str) -> Any:
    if not values[name]:
        raise Refusal([Problem("pages.fill_in", {"label": label})], name)
    return values[name]


def actor(values: Values) -> str:
    """Who is acting: the signed-in user, or else the name typed into the form."""
    return visitor().name if visitor().signed_in else values.get("by") or visitor().name


def number_in(values: Mapping[str, Any], name: str, label: str) -> float | None:
    text = str(values.get(name) or "").replace(",", ".").replace("−", "-")
    try:
        number = float(text) if text else None
    except ValueError:
        number = float("nan")
    if number is not None and not abs(number) < 1e12:
        raise refusal("pages.not_a_number", label=label, given=values[name])
    return number


def integer_in(values: Mapping[str, Any], name: str, label: str) -> int | None:
    number = number_in(values, name, label)
    if number is not None and not number.is_integer():
        raise refusal("pages.not_a_whole_number", label=label, given=values[name])
    return None if number is None else int(number)


@dataclass(frozen=True)
class Form:
    name: str

    def id(self, field: str) -> dict[str, str]:
        return {"form": self.name, "field": field}

    def text(self, field: str, label: str, value: Any = "", **settings: Any) -> Content:
        box = dcc.Input(id=self.id(field), value=str(value), autoComplete="off", **settings)
        return labelled(label, box)

    def number(self, field: str, label: str, value: Any = "", **settings: Any) -> Content:
        # A text box, since a number box refuses either the decimal comma or the point.
        return self.text(field, label, value, inputMode="numeric", **settings)

    def password(self, field: str, label: str, is_new: bool = True) -> Content:
        """Its field's name must hold "password", so that it is neither trimmed nor remembered."""
        purpose = "new-password" if is_new else "current-password"
        return labelled(label, dcc.Input("", "password", id=self.id(field), autoComplete=purpose))

    def hidden(self, field: str, value: str) -> Content:
        return html.Div(dcc.Input(value, "hidden", id=self.id(field)), hidden=True)

    def tick(self, field: str, label: Content, is_ticked: bool) -> Content:
        options: Any = [{"label": label, "value": "yes"}]
        return dcc.Checklist(options, ["yes"] * is_ticked, id=self.id(field))

    def lines(self, field: str, label: str, value: str = "", **settings: Any) -> Content:
        box = dcc.Textarea(id=self.id(field), value=value, spellCheck=False, **settings)
        return labelled(label, box, "wide")

    def choice(
        self, field: str, label: str, choices: Choices, value: Any = None, **settings: Any
    ) -> Content:
        return labelled(label, dropdown(self.id(field), choices, value, **settings))

    def files(self, label: str) -> Content:
        """A box to choose or drop files, for an action that `takes_files`."""
        chosen = html.Span(t("choose_file"), id={"files": self.name, "shows": "names"})
        box = dcc.Upload(chosen, id={"files": self.name}, multiple=True, className="drop")
        return html.Div([html.Span(label), box], className="field")

    def signature(self) -> Content:
        return None if visitor().signed_in else self.text("by", t("your_name"), visitor().name)

    def around(
        self, send: str, *fields: Content, judges: str | None = None, per_gear: Sequence[str] = ()
    ) -> Content:
        """A form that `judges` something, named so in notices, loses its verdict at any edit.

        The browser empties the fields `per_gear` once they are stored.
        """
        marks: dict[str, Any] = {"data-subject": judges, "data-per-gear": " ".join(per_gear)}
        button = html.Button(send, id=f"{self.name}-send", className="button")
        content = [
            html.Div([*fields, button], className="fields"),
            answer_place(f"{self.name}-answer", self.name in _STORING),
        ]
        return html.Div(content, className="form", **{k: v for k, v in marks.items() if v})


def labelled(label: str, control: Content, className: str = "") -> Content:
    return html.Label([html.Span(label), control], className=f"field {className}")


def dropdown(id: dict[str, str], choices: Choices, value: Any, **settings: Any) -> Content:
    words = ("search", "no_options_found", "select_all", "deselect_all", "clear_selection")
    defaults: dict[str, Any] = {
        "clearable": value is None,
        "placeholder": "",
        "searchable": len(choices) > 8,
    }
    return dcc.Dropdown(
        id=id,
        options=[{"label": label, "value": key} for key, label in choices.items()],
        value=value,
        labels={word: t(word) for word in words} | {"selected_count": "{num_selected}"},  # type: ignore[arg-type]
        **defaults | settings,
    )


def filters(*fields: Content) -> Content:
    return html.Div(list(fields), className="fields filters")


def choice_filter(
    name: str, label: str, choices: Choices, value: str | None, optional: bool = False
) -> Content:
    shown = value if value in choices else None
    id = {"filter": name, "shown": shown or ""}
    placeholder = t("all") if optional else ""
    control = dropdown(id, choices, shown, clearable=optional, placeholder=placeholder)
    return labelled(label, control, f"filter-{name}")


def date_filter(name: str, label: str, query: Query) -> Content:
    """The URL holds the date as 2026-03-17, and the box in the page's own form."""
    day = query.get(name, "")[:10]
    day = day if re.fullmatch(r"\d{4}-\d\d-\d\d", day) else ""
    picker = dcc.DatePickerSingle(
        id={"date_filter": name, "shown": day},
        date=day or None,
        display_format="DD.MM.YYYY" if language() == "ru" else "YYYY-MM-DD",
        placeholder=t("date_example"),
        first_day_of_week=1,
        clearable=True,
    )
    marks: dict[str, Any] = {"data-filter": name}
    return html.Div([html.Span(label), picker], className="field date", **marks)


def text_filter(name: str, label: str, query: Query, placeholder: str = "") -> Content:
    value = query.get(name, "")
    id = {"filter": name, "shown": value}
    return labelled(label, dcc.Input(id=id, value=value, debounce=True, placeholder=placeholder))
