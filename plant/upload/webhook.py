"""Tells another system of rejections and alarms. Its failure never delays or fails an upload."""

import json
import logging
import queue
import threading
import time
import urllib.request
from http.client import HTTPException
from typing import Any
from urllib.parse import urlsplit

from acceptance.verdicts.outcomes import REJECTED
from plant.upload.storing import Upload
from schemas.problems import refusal

_TIMEOUT_SECONDS = 5
_PAUSES_SECONDS = (0, 2, 10)  # before each try
_BACKLOG = 1000

log = logging.getLogger("gearqa")


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """The plant's data goes only to the address that the plant gave."""

    def redirect_request(self, *arguments: Any, **keywords: Any) -> None:
        return None


class Webhook:
    def __init__(self, url: str) -> None:
        try:
            parts = urlsplit(url)
            usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            usable = False
        if not usable:
            raise refusal("access.bad_webhook", url=url)
        self._url = url
        self._waiting: queue.Queue[dict[str, Any]] = queue.Queue(_BACKLOG)
        threading.Thread(target=self._deliver_forever, daemon=True).start()

    def notify(self, upload: Upload) -> None:
        gears = upload.verdicts.gear_table
        rejected = gears[gears.verdict == REJECTED][["part", "batch", "serial"]]
        if upload.duplicate or not (len(rejected) or upload.alarms):
            return
        try:
            self._waiting.put_nowait(upload.to_dict() | {"rejected": rejected.to_dict("records")})
        except queue.Full:
            log.warning("The webhook is too far behind; upload %s was not announced.", upload.id)

    def _deliver_forever(self) -> None:
        opener = urllib.request.build_opener(_NoRedirects)
        while True:
            notice = self._waiting.get()
            headers = {"Content-Type": "application/json"}
            request = urllib.request.Request(self._url, json.dumps(notice).encode(), headers)
            for pause in _PAUSES_SECONDS:
                time.sleep(pause)
                try:
                    opener.open(request, timeout=_TIMEOUT_SECONDS).close()
                    break
                except (OSError, HTTPException, ValueError) as error:
                    log.warning("The webhook failed for upload %s: %s", notice["upload"], error)
