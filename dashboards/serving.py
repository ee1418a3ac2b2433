"""Listening, with waitress."""

import ipaddress
import json
import logging
import select
import socket
import threading
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import Any

import pyarrow as pa
import waitress
from flask import Flask
from waitress.channel import HTTPChannel
from waitress.task import ErrorTask
from waitress.utilities import RequestEntityTooLarge

from dashboards.app import create_server
from dashboards.toolkit.context import Site
from dashboards.web.guard import is_loopback
from plant.setup.accounts import list_accounts
from plant.setup.database import check_writable
from schemas.problems import InputError, Problem, refusal

MOST_MEGABYTES = 1024
# Uploads wait their turn in a thread each, and there must be threads left for everyone else.
_THREADS = 64
_IDLE_SECONDS = 30
# Windows has no poll(), and its select() takes 512 sockets.
_HAS_POLL = hasattr(select, "poll")
_MOST_CONNECTIONS, _OWN_FILES = (4000 if _HAS_POLL else 510), 200


def serve(
    site: Site,
    host: str,
    port: int,
    names: Iterable[str],
    on_ready: Callable[[str], None],
    trusted_proxy: str | None = None,
    most_megabytes: int = MOST_MEGABYTES,
) -> None:
    """Serves until interrupted. `names` are further host names, such as a proxy's."""
    settings = _proxy_settings(trusted_proxy)
    site.store.check_not_lost()
    site = with_reach(site, host, names)
    site.store.must_exist = True
    # Waiting for a thread is normal when stations take turns at the database.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    # Arrow's own allocator keeps a heap for each thread, which comes to 400 MB.
    pa.set_memory_pool(pa.system_memory_pool())
    with ExitStack() as running:
        listener = running.enter_context(_listen(host, port))
        running.enter_context(site.store.kept_open())
        if site.notifier:
            running.enter_context(site.notifier.running())
        if site.backups:
            running.enter_context(site.backups.running())
        app = create_server(site)
        server: Any = waitress.create_server(
            app,
            sockets=[listener],
            ident="gearqa",
            threads=_THREADS,
            connection_limit=_connection_limit(),
            asyncore_use_poll=_HAS_POLL,
            channel_timeout=_IDLE_SECONDS,
            cleanup_interval=_IDLE_SECONDS // 3,
            max_request_body_size=(most_megabytes << 20) + 1,
            **settings,
        )
        server.channel_class = _Channel
        threading.Thread(target=_warm_up, args=(app,), daemon=True).start()
        shown = f"[{host}]" if ":" in host else host
        on_ready(f"http://{shown}:{listener.getsockname()[1]}")
        server.run()


class _Refusal(ErrorTask):
    """Waitress refuses a large body before the app sees it, and would do so in plain text."""

    def execute(self) -> None:
        if not isinstance(self.request.error, RequestEntityTooLarge):
            return super().execute()
        megabytes = self.channel.server.adj.max_request_body_size >> 20
        # A dropped file travels as base64, which is a third longer.
        sizes = {"megabytes": megabytes, "dropped": megabytes * 3 / 4}
        is_russian = "gearqa_language=ru" in self.request.headers.get("COOKIE", "")
        said = Problem("access.too_large", sizes).to_dict("ru" if is_russian else "en")
        body = json.dumps({"problems": [said]}).encode()
        self.status, self.content_length = "413 Content Too Large", len(body)
        self.response_headers.append(("Content-Type", "application/json"))
        self.set_close_on_finish()
        return self.write(body)


class _Channel(HTTPChannel):
    error_task_class = _Refusal


def _warm_up(app: Flask) -> None:
    """So that the overview has its fits by the time that anyone opens it."""
    with suppress(InputError):
        app.extensions["surveyor"].survey()


def _proxy_settings(address: str | None) -> dict[str, Any]:
    if address is None:
        return {}
    try:
        known = str(ipaddress.ip_address(address))
    except ValueError:
        raise refusal("access.bad_proxy", given=address) from None
    return {"trusted_proxy": known, "trusted_proxy_headers": {"x-forwarded-for"}}


def _connection_limit() -> int:
    """Each connection is an open file, and the database must always be able to open its own."""
    try:
        import resource
    except ImportError:
        return _MOST_CONNECTIONS
    allowed, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _MOST_CONNECTIONS + _OWN_FILES
    if 0 <= allowed < wanted:
        with suppress(OSError, ValueError):
            resource.setrlimit(
                resource.RLIMIT_NOFILE, (min(wanted, most) if most >= 0 else wanted, most)
            )
        allowed = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    return (
        _MOST_CONNECTIONS if allowed < 0 else max(50, min(_MOST_CONNECTIONS, allowed - _OWN_FILES))
    )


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
        return socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        raise refusal("access.cannot_listen", host=host, port=port, cause=error.strerror) from error
