"""The pieces that pages are made of. Users' text only ever goes in as a text node."""

import math
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

from dash import dcc, html

from acceptance.batches.standing import Standing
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
    "may_ship": "good",
    "not_yet": "open",
    "no": "bad",
}


def tone_of(outcome: str) -> str:
    """Return the tone of a verdict, a standing or a check's result: good, bad, open or plain."""
    return _TONES[outcome]


def badge(outcome: str, large: bool = False) -> Content:
    """Show a verdict or a check's result, in its tone."""
    return marked(t(f"common.{outcome}"), tone_of(outcome), large)


def verdict_tone(state: str, standing: Standing) -> str:
    """Return the tone of a gear's or a batch's state, which is not good if it has been stopped."""
    tone = tone_of(state)
    return "open" if tone == "good" and standing.is_stopped else tone


def standing_tone(standing: Standing) -> str:
    """Return the tone of a standing. A batch that may ship only in part is not plainly good."""
    return "open" if standing.in_part else tone_of(standing.answer)


def verdict_badge(state: str, standing: Standing, large: bool = False) -> Content:
    """Show a gear's or a batch's present state."""
    return marked(t(f"common.{state}"), verdict_tone(state, standing), large)


def bare_badge(state: str) -> Content:
    """Show a past or a future state. With no standing beside it, it is never green."""
    tone = tone_of(state)
    return marked(t(f"common.{state}"), "plain" if tone == "good" else tone)


def standing_badge(standing: Standing, large: bool = False) -> Content:
    """Show whether a gear or a batch may ship."""
    return marked(standing.label(language()), standing_tone(standing), large)


def standing_line(standing: Standing) -> Content:
    """Say in a line whether a gear or a batch may ship, and why."""
    answer = html.Strong(f"{t('standing.heading')}: {standing.label(language()).lower()}.")
    words: list[Content] = [answer, " ", standing.reason(language())]
    return html.Span(words, className=f"standing-line {standing_tone(standing)}")


def marked(words: str, tone: str, large: bool = False) -> Content:
    """Show any words as a badge, with the sign and colour of a tone."""
    unspoken: dict[str, Any] = {"aria-hidden": "true"}
    shape = html.Span(_SIGNS[tone], className="shape", **unspoken)
    classes = f"badge {tone} large" if large else f"badge {tone}"
    return html.Span([shape, words], className=classes)


def title(words: str, *beside: Content, under: Content = None) -> Content:
    """Make a page's heading, with things `beside` it and a line `under` it."""
    subtitle = muted(under) if under else None
    heading = html.Div([html.H1(words), subtitle])
    return html.Div([heading, html.Div(list(beside), className="row")], className="title")


def card(heading: str | None, *content: Content, id: str | None = None) -> Content:
    """Frame some content, under a heading if there is one."""
    children = [html.H2(heading) if heading else None, *content]
    if id:
        return html.Section(children, className="card", id=id)
    return html.Section(children, className="card")


def columns(*content: Content) -> Content:
    """Set things side by side, leaving out any that is None."""
    return html.Div([column for column in content if column is not None], className="columns")


def folded(heading: str, *content: Content, open: bool = False) -> Content:
    """Make a card that opens when its heading is clicked."""
    return html.Details([html.Summary(heading), *content], className="card", open=open)


def muted(words: Content) -> Content:
    """Make a paragraph in grey."""
    return html.P(words, className="muted")


def notice(words: Content, tone: str = "plain", announced: bool = True) -> Content:
    """Make a coloured box for a message.

    A screen reader interrupts for a bad one. Within another alert, it should not be `announced`.
    """
    role = "alert" if tone == "bad" and announced else "status"
    return html.Div(words, className=f"notice {tone}", role=role)


def empty_state(heading: str, hint: str, *links: Content) -> Content:
    """Say that there is nothing to show, and what to do about it."""
    content = [html.H2(heading), muted(hint), html.Div(list(links), className="row")]
    return html.Div(content, className="empty")


def button_link(words: str, href: str) -> Content:
    """Make a link to another page that looks like a button."""
    return dcc.Link(words, href=href, className="button quiet")


def download_link(words: str, href: str) -> Content:
    """Make a button that downloads a file."""
    return html.A(words, href=href, className="button quiet", download="")


def figures(*pairs: tuple[str, Content]) -> Content:
    """Show a row of large figures, each given as a label and a value."""
    tiles = [html.Div([html.Strong(value), html.Span(label)]) for label, value in pairs]
    return html.Div(tiles, className="figures")


def facts(*pairs: tuple[str, Content]) -> Content:
    """List labels with their values, leaving out the empty ones."""
    items: list[Content] = []
    for label, value in pairs:
        if value not in (None, ""):
            items += [html.Dt(label), html.Dd(value)]
    return html.Dl(items)


def table(headings: Sequence[Content], rows: Iterable[Sequence[Content]]) -> Content:
    """Make a plain table. For a long one that sorts and filters, see `grid`."""
    head = html.Thead(html.Tr([html.Th(heading) for heading in headings]))
    body = html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in rows])
    return html.Div(html.Table([head, body]), className="scroll")


def paged(path: str, query: Query, total: int, size: int) -> tuple[slice, Content]:
    """Split `total` rows into pages of `size`.

    Returns the rows that the URL asks for, and the links to the pages beside them.
    """
    last = max(1, math.ceil(total / size))
    current = min(_page_asked_for(query), last)
    rows = slice((current - 1) * size, min(current * size, total))
    if last == 1:
        return rows, None

    def link_to(page: int, words: str) -> Content:
        if not 1 <= page <= last:
            return None
        return button_link(words, url(path, **{**query, "page": page}))

    place = muted(t("rows_of", first=rows.start + 1, last=rows.stop, total=total))
    links = [link_to(current - 1, t("previous")), place, link_to(current + 1, t("next"))]
    return rows, html.Div(links, className="row")


def _page_asked_for(query: Query) -> int:
    asked = query.get("page", "")
    is_number = asked.isdecimal() and len(asked) < 9
    return max(int(asked), 1) if is_number else 1


def problem_list(problems: Iterable[Problem], tone: str = "bad", announced: bool = True) -> Content:
    """List problems in a notice, or show nothing if there are none."""
    items = [html.Li(problem.text(language())) for problem in problems]
    return notice(html.Ul(items), tone, announced) if items else None


def problem_table(problems: Iterable[Problem]) -> Content:
    """Tabulate a file's problems, each with its place and its remedy."""
    rows = []
    for problem in problems:
        shown = problem.to_dict(language())
        message = shown["message"]
        if problem.more:
            message += f" {t('common.more_like_it', count=problem.more)}"
        value = html.Code(shown["value"]) if shown["value"] else None
        rows.append([problem.line, problem.column, value, message, shown["remedy"]])
    headings = [t(name) for name in ("line", "column", "value", "problem", "remedy")]
    return table(headings, rows)


def number(value: float | None, decimals: int = 2) -> str:
    """Write a number to so many decimals, in the visitor's language."""
    if value is None:
        return "—"
    return format_number(round(value, decimals), language(), decimals)


def precise(value: float | None, digits: int = 4) -> str:
    """Write a number to so many significant digits, in the visitor's language."""
    if value is None:
        return "—"
    rounded = float(f"{value:.{digits}g}")
    return format_number(rounded, language())


def when(time: datetime | None) -> Content:
    """Show a time to the minute, as the visitor's language writes it."""
    pattern = "%d.%m.%Y %H:%M" if language() == "ru" else "%Y-%m-%d %H:%M"
    return html.Span(time.strftime(pattern), className="nowrap") if time else "—"


def batch_link(part: str, batch: str) -> Content:
    """Make a batch's name a link to its page."""
    return dcc.Link(batch, href=batch_url(part, batch), className="nowrap")


def batch_url(part: str, batch: str) -> str:
    """Return the address of a batch's page."""
    return url("/batch", part=part, batch=batch)


def gear_url(part: str, batch: str, serial: str) -> str:
    """Return the address of a gear's page."""
    return url("/gear", part=part, batch=batch, serial=serial)


def entry_link(part: str, batch: str, serial: str, words: str | None = None) -> Content:
    """Link to the hand entry of what a gear lacks, if the visitor may enter results."""
    if not may("inspector"):
        return None
    address = url("/entry", part=part, batch=batch, serial=serial)
    return button_link(words or t("station.enter_the_rest"), address)
