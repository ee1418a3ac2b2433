"""The pieces that pages are made of. Users' text only ever goes in as a text node."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from dash import dcc, html

from dashboards.toolkit.context import language, may, t, url
from dashboards.toolkit.registry import Content, Query
from schemas.problems import Problem
from schemas.units import format_number

ROWS_A_PAGE = 50

# Each tone has its own shape and sign as well as its colour.
_SIGNS = {"good": "✓", "bad": "✕", "open": "!", "plain": "–"}
_TONES = {
    "accepted": "good",
    "pass": "good",
    "pass_by_allowance": "good",
    "rejected": "bad",
    "scrapped": "bad",
    "fail": "bad",
    "incomplete": "open",
    "process_warning": "open",
    "not_judged": "plain",
}


def tone_of(outcome: str) -> str:
    return _TONES[outcome]


def badge(outcome: str, large: bool = False) -> Content:
    return marked(t(f"common.{outcome}"), tone_of(outcome), large)


def marked(words: str, tone: str, large: bool = False) -> Content:
    shape = html.Span(_SIGNS[tone], className="shape", **{"aria-hidden": "true"})  # type: ignore[arg-type]
    return html.Span([shape, words], className=f"badge {tone}{' large' * large}")


def title(words: str, *beside: Content, under: Content = None) -> Content:
    heading = html.Div([html.H1(words), html.P(under, className="muted") if under else None])
    return html.Div([heading, html.Div(list(beside), className="row")], className="title")


def card(heading: str | None, *content: Content, id: str | None = None) -> Content:
    children = [html.H2(heading) if heading else None, *content]
    return (
        html.Section(children, className="card", id=id)
        if id
        else html.Section(children, className="card")
    )


def columns(*content: Content) -> Content:
    return html.Div([each for each in content if each is not None], className="columns")


def folded(heading: str, *content: Content, open: bool = False) -> Content:
    return html.Details([html.Summary(heading), *content], className="card", open=open)


def muted(words: Content) -> Content:
    return html.P(words, className="muted")


def notice(words: Content, tone: str = "plain", announced: bool = True) -> Content:
    """A screen reader interrupts for a bad one, unless it stands within another alert."""
    role = "alert" if tone == "bad" and announced else "status"
    return html.Div(words, className=f"notice {tone}", role=role)


def empty_state(heading: str, hint: str, *links: Content) -> Content:
    content = [html.H2(heading), muted(hint), html.Div(list(links), className="row")]
    return html.Div(content, className="empty")


def button_link(words: str, href: str) -> Content:
    return dcc.Link(words, href=href, className="button quiet")


def download_link(words: str, href: str) -> Content:
    return html.A(words, href=href, className="button quiet", download="")


def figures(*pairs: tuple[str, Content]) -> Content:
    tiles = [html.Div([html.Strong(value), html.Span(label)]) for label, value in pairs]
    return html.Div(tiles, className="figures")


def facts(*pairs: tuple[str, Content]) -> Content:
    items = [(html.Dt(label), html.Dd(value)) for label, value in pairs if value not in (None, "")]
    return html.Dl([part for item in items for part in item])


def table(headings: Sequence[Content], rows: Iterable[Sequence[Content]]) -> Content:
    head = html.Thead(html.Tr([html.Th(heading) for heading in headings]))
    body = html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in rows])
    return html.Div(html.Table([head, body]), className="scroll")


def paged(path: str, query: Query, total: int, size: int) -> tuple[slice, Content]:
    """The rows that the URL asks for, and the links to the pages beside them."""
    last = max(1, -(-total // size))
    asked = query.get("page", "")
    current = min(max(int(asked), 1), last) if asked.isdecimal() and len(asked) < 9 else 1
    rows = slice((current - 1) * size, min(current * size, total))

    def step(words: str, to: int) -> Content:
        return button_link(words, url(path, **{**query, "page": to})) if 1 <= to <= last else None

    place = muted(t("rows_of", first=rows.start + 1, last=rows.stop, total=total))
    links = [step(t("previous"), current - 1), place, step(t("next"), current + 1)]
    return rows, html.Div(links, className="row") if last > 1 else None


def problem_list(problems: Iterable[Problem], tone: str = "bad", announced: bool = True) -> Content:
    items = [html.Li(problem.text(language())) for problem in problems]
    return notice(html.Ul(items), tone, announced) if items else None


def problem_table(problems: Iterable[Problem]) -> Content:
    rows = []
    for each in (problem.to_dict(language()) for problem in problems):
        more = f" {t('common.more_like_it', count=each['more'])}" if each["more"] else ""
        value = html.Code(each["value"]) if each["value"] else None
        rows.append([each["line"], each["column"], value, each["message"] + more, each["remedy"]])
    return table([t(name) for name in ("line", "column", "value", "problem", "remedy")], rows)


def number(value: float | None, decimals: int = 2) -> str:
    return "—" if value is None else format_number(round(value, decimals), language(), decimals)


def precise(value: float | None, digits: int = 4) -> str:
    return "—" if value is None else format_number(float(f"{value:.{digits}g}"), language())


def when(time: datetime | None) -> Content:
    pattern = "%d.%m.%Y %H:%M" if language() == "ru" else "%Y-%m-%d %H:%M"
    return html.Span(time.strftime(pattern), className="nowrap") if time else "—"


def batch_link(part: str, batch: str) -> Content:
    return dcc.Link(batch, href=batch_url(part, batch), className="nowrap")


def batch_url(part: str, batch: str) -> str:
    return url("/batch", part=part, batch=batch)


def gear_url(part: str, batch: str, serial: str) -> str:
    return url("/gear", part=part, batch=batch, serial=serial)


def entry_link(part: str, batch: str, serial: str, words: str | None = None) -> Content:
    """To the hand entry of what this gear lacks."""
    address = url("/entry", part=part, batch=batch, serial=serial)
    return button_link(words or t("station.enter_the_rest"), address) if may("inspector") else None
