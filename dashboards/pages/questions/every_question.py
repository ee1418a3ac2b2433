"""The page of all questions: the open ones, and then the answered ones."""

from dashboards.pages.questions.cards import question_card
from dashboards.toolkit.context import store, t
from dashboards.toolkit.registry import Content, Query, page
from dashboards.toolkit.widgets import empty_state, paged, title
from plant.questions.listing import list_questions
from schemas.frames.readings import GEAR_KEY

_PATH = "/questions"
_QUESTIONS_A_PAGE = 20


@page(_PATH, "worklist")
def every_question(query: Query) -> Content:
    """Draw a page of the questions, of the plant or of what the address names."""
    part, batch, serial = (query.get(name) for name in GEAR_KEY)
    subject = " · ".join(filter(None, (part, batch, serial)))
    heading = title(t("answering.questions"), under=subject or t("answering.order"))
    questions = list_questions(store(), part, batch, serial, only_open=False)
    listed = [question for question in questions if question.is_open]
    listed += [question for question in reversed(questions) if question.given]
    if "number" in query:
        listed = [question for question in questions if str(question.number) == query["number"]]
    if not listed:
        return [heading, empty_state(t("answering.none"), t("answering.none_hint"))]
    on_page, pager = paged(_PATH, query, len(listed), _QUESTIONS_A_PAGE)
    return [heading, *(question_card(question) for question in listed[on_page]), pager]
