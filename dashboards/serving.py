"""Runs the server: its socket, its limits and its background work, with waitress."""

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
from dashboards.toolkit.context import LANGUAGE_COOKIE, Site
from dashboards.web.guard import is_loopback
from plant.setup.accounts import list_accounts
from plant.setup.database import check_writable
from schemas.problems import InputError, Problem, refusal

MOST_MEGABYTES = 1024
# Each waiting upload holds a thread, and there must be threads left for everyone else.
_THREADS = 64
_IDLE_SECONDS = 30
# Windows has no poll(), and its select() takes 512 sockets.
_HAS_POLL = hasattr(select, "poll")
_MOST_CONNECTIONS = 4000 if _HAS_POLL else 510
_FEWEST_CONNECTIONS = 50
_RESERVED_FILES = 200  # for the database and all else that is not a connection


def serve(
    site: Site,
    host: str,
    port: int,
    names: Iterable[str],
    on_ready: Callable[[str], None],
    trusted_proxy: str | None = None,
    most_megabytes: int = MOST_MEGABYTES,
) -> None:
    """Serve a site until the process is interrupted.

    Args:
        site: The database, and the background work to run beside the server.
        host: The address to listen at.
        port: The port to listen at. 0 takes a free one.
        names: Further host names by which the server may be asked for, such as a proxy's.
        on_ready: Called with the server's URL once it listens.
        trusted_proxy: The IP address whose X-Forwarded-For is believed.
        most_megabytes: The size of the largest request.
    """
    proxy_settings = _proxy_settings(trusted_proxy)
    site.store.check_not_lost()
    site = with_reach(site, host, names)
    site.store.must_exist = True
    # Waiting for a thread is normal when stations queue for the database.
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
            **proxy_settings,
        )
        server.channel_class = _Channel
        threading.Thread(target=_warm_up, args=(app,), daemon=True).start()
        host_in_url = f"[{host}]" if ":" in host else host
        bound_port = listener.getsockname()[1]
        on_ready(f"http://{host_in_url}:{bound_port}")
        server.run()


class _Refusal(ErrorTask):  # type: ignore[misc]  # waitress has no types
    """The answer to a body that is too large, as JSON like the API's other refusals.

    Waitress refuses such a body before the app sees it, and would do so in plain text.
    """

    def execute(self) -> None:
        """Write the answer."""
        if not isinstance(self.request.error, RequestEntityTooLarge):
            super().execute()
            return
        megabytes = self.channel.server.adj.max_request_body_size >> 20
        # A dropped file travels as base64, which is a third longer.
        problem = Problem(
            "access.too_large", {"megabytes": megabytes, "dropped": megabytes * 3 / 4}
        )
        is_russian = f"{LANGUAGE_COOKIE}=ru" in self.request.headers.get("COOKIE", "")
        lang = "ru" if is_russian else "en"
        body = json.dumps({"problems": [problem.to_dict(lang)]}).encode()
        self.status = "413 Content Too Large"
        self.content_length = len(body)
        self.response_headers.append(("Content-Type", "application/json"))
        self.set_close_on_finish()
        self.write(body)


class _Channel(HTTPChannel):  # type: ignore[misc]  # waitress has no types
    """A connection that answers waitress's own refusals with `_Refusal`."""

    error_task_class = _Refusal


def _warm_up(app: Flask) -> None:
    """Fit the overview's trends, so that they are ready by the time that anyone opens it."""
    with suppress(InputError):
        app.extensions["surveyor"].survey()


def _proxy_settings(address: str | None) -> dict[str, Any]:
    """Return waitress's settings for believing a proxy at this address, if there is one."""
    if address is None:
        return {}
    try:
        proxy = str(ipaddress.ip_address(address))
    except ValueError:
        raise refusal("access.bad_proxy", given=address) from None
    return {"trusted_proxy": proxy, "trusted_proxy_headers": {"x-forwarded-for"}}


def _connection_limit() -> int:
    """Return how many connections to hold at once.

    Each is an open file, and the database must always be able to open its own.
    """
    open_files = _raise_open_file_limit(_MOST_CONNECTIONS + _RESERVED_FILES)
    if open_files is None:
        return _MOST_CONNECTIONS
    connections = min(_MOST_CONNECTIONS, open_files - _RESERVED_FILES)
    return max(_FEWEST_CONNECTIONS, connections)


def _raise_open_file_limit(wanted: int) -> int | None:
    """Ask the system to allow `wanted` open files. Returns what it allows, or None for any."""
    try:
        import resource
    except ImportError:  # on Windows
        return None
    # A negative limit means that there is none.
    allowed, ceiling = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= allowed < wanted:
        possible = wanted if ceiling < 0 else min(wanted, ceiling)
        with suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (possible, ceiling))
        allowed, _ = resource.getrlimit(resource.RLIMIT_NOFILE)
    return None if allowed < 0 else allowed


def with_reach(site: Site, host: str, names: Iterable[str]) -> Site:
    """Return the site with who can reach it at `host`, and by which names.

    Raises `InputError` if other machines can reach it and it has no users.
    """
    host_names = {name.lower() for name in names}
    is_private = is_loopback(host) and not host_names
    # Opening it for writing also shows at once whether uploads could be stored.
    check_writable(site.store)
    has_users = any(account.kind == "user" for account in list_accounts(site.store).values())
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
