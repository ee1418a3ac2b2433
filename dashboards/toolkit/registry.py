"""How a page joins the dashboard. Nothing joins without naming the role that it needs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from dash import Input, Output, State

from plant.setup.accounts import Role

# The parameters in a page's URL.
Query = Mapping[str, str]
# What Dash can show: a component, text, None, or a list of these.
Content = Any
Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Page:
    """A registered page, and the least role that may open it."""

    render: Callable[[Query], Content]
    section: str  # the entry of the menu that it belongs under
    role: Role


@dataclass(frozen=True)
class Callback:
    """A registered Dash callback, and the least role that may call it."""

    function: Callable[..., Any]
    dependencies: tuple[Input | Output | State, ...]
    role: Role
    settings: Mapping[str, Any]  # keyword arguments for `Dash.callback`


PAGES: dict[str, Page] = {}  # by path
CALLBACKS: list[Callback] = []


def page(path: str, section: str, role: Role = "viewer") -> Callable[[Function], Function]:
    """Register the decorated function as the page at `path`.

    The function takes the URL's query, which holds all of the view's state.
    """

    def register(render: Function) -> Function:
        PAGES[path] = Page(render, section, role)
        return render

    return register


def callback(
    role: Role, *dependencies: Input | Output | State, **settings: Any
) -> Callable[[Function], Function]:
    """Register the decorated function as a Dash callback that needs `role`."""

    def register(function: Function) -> Function:
        CALLBACKS.append(Callback(function, dependencies, role, settings))
        return function

    return register
