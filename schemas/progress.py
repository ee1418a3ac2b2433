"""How long work says where it has got to. Whoever started it may listen."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from schemas.messages import Message

Listener = Callable[[Message], None]
_LISTENER: ContextVar[Listener | None] = ContextVar("listener", default=None)


def tell(code: str, /, **params: Any) -> None:
    """Tell the listener, if there is one, which step has begun."""
    if listener := _LISTENER.get():
        listener(Message(code, params))


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Pass every step of the work inside this block to `listener`."""
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)
