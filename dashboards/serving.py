"""Listening, with waitress."""

import logging
import socket
from collections.abc import Callable, Iterable
from dataclasses import replace

import waitress

from dashboards.app import create_server
from dashboards.toolkit.context import Site
from dashboards.web.guard import is_loopback
from plant.setup.accounts import list_accounts
from plant.setup.database import check_writable
from schemas.problems import refusal

_THREADS = 8


def serve(
    site: Site, host: str, port: int, names: Iterable[str], on_ready: Callable[[str], None]
) -> None:
    """Serves until interrupted. `names` are further host names, such as a proxy's."""
    site = with_reach(site, host, names)
    # Waiting for a thread is normal when stations take turns at the database.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    with _listen(host, port) as listener:
        server = waitress.create_server(
            create_server(site), sockets=[listener], threads=_THREADS, ident="gearqa"
        )
        shown = f"[{host}]" if ":" in host else host
        on_ready(f"http://{shown}:{listener.getsockname()[1]}")
        server.run()


def with_reach(site: Site, host: str, names: Iterable[str]) -> Site:
    """The site as others can reach it. If they can, it must have users."""
    host_names = {name.lower() for name in names}
    is_private = is_loopback(host) and not host_names
    # Opening it for writing also shows at once whether uploads could be stored.
    check_writable(site.store)
    has_users = any(each.kind == "user" for each in list_accounts(site.store).values())
    if not (is_private or has_users):
        raise refusal("access.no_users", host=", ".join([host, *sorted(host_names)]))
    if not is_private:
        host_names |= {host.lower(), socket.gethostname().lower()}
    return replace(site, is_private=is_private, host_names=frozenset(host_names))


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        raise refusal("access.cannot_listen", host=host, port=port, cause=error.strerror) from error
