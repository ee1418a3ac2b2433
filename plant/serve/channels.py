"""The ways in which a notice can go out: to a webhook, and by e-mail."""

import json
import os
import smtplib
import ssl
import urllib.error
import urllib.request
from collections.abc import Sequence
from email.message import EmailMessage
from email.utils import formatdate, make_msgid
from typing import Any, Protocol
from urllib.parse import SplitResult, unquote, urlsplit
from uuid import uuid4

import numpy as np

from plant.upload.storing import Upload
from schemas.messages import LANGUAGES, say
from schemas.problems import refusal

PASSWORD_VARIABLE = "GEARQA_SMTP_PASSWORD"
_TIMEOUT_SECONDS = 30
_LISTED = 50
_SMTP_PORTS = {"smtp": 25, "smtps": 465, "starttls": 587}


class Declined(OSError):
    """The receiver is there, but does not take this notice. It may take the next."""


class Channel(Protocol):
    name: str

    def body_for(self, upload: Upload) -> str: ...

    def send(self, body: str) -> None: ...


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """The plant's data goes only to the address that the plant gave."""

    def redirect_request(self, *arguments: Any, **keywords: Any) -> None:
        return None


class Webhook:
    name = "webhook"

    def __init__(self, url: str) -> None:
        if _address(url, ("http", "https")) is None:
            raise refusal("access.bad_webhook", url=url)
        self._url = url

    def body_for(self, upload: Upload) -> str:
        gears = upload.verdicts.gear_table.iloc[list(upload.news_of_rejects)]
        rejected = gears[["part", "batch", "serial"]].to_dict("records")
        # Numbers of uploads come again after a restore.
        return json.dumps(upload.to_dict() | {"notice": str(uuid4()), "rejected": rejected})

    def send(self, body: str) -> None:
        request = urllib.request.Request(
            self._url, body.encode(), {"Content-Type": "application/json"}
        )
        try:
            urllib.request.build_opener(_NoRedirects).open(
                request, timeout=_TIMEOUT_SECONDS
            ).close()
        except urllib.error.HTTPError as error:
            error.close()
            raise Declined(str(error)) from error


class Mail:
    """`server` is smtp://HOST, or for TLS starttls://USER@HOST or smtps://USER@HOST."""

    name = "mail"

    def __init__(self, server: str, to: Sequence[str], sender: str | None, lang: str) -> None:
        address = _address(server, tuple(_SMTP_PORTS))
        # A password must neither show in the list of processes nor travel in the clear.
        if not address or address.password or (address.username and address.scheme == "smtp"):
            raise refusal("access.bad_smtp", variable=PASSWORD_VARIABLE)
        for each in [*(to or [""]), *filter(None, [sender])]:
            if each.count("@") != 1 or not each.isprintable() or " " in each:
                raise refusal("access.bad_mail_address", given=each)
        if lang not in LANGUAGES:
            raise refusal(
                "batches.bad_choice", name="language", given=lang, known=", ".join(LANGUAGES)
            )
        self._server, self._to, self._sender, self._lang = address, to, sender or to[0], lang
        self._unreached: dict[str, list[str]] = {}  # by body, where only some have got it

    def body_for(self, upload: Upload) -> str:
        """Its first line is the subject."""
        lang, verdicts = self._lang, upload.verdicts
        rejected = np.array(upload.news_of_rejects, int)
        counts = {"rejected": len(rejected), "alarms": len(upload.alarms)}
        lines = [
            say("access.mail_subject", lang, file=upload.file, **counts),
            *(
                f"{gear.part} · {gear.batch} · {gear.serial}: {' '.join(gear.remarks(lang))}"
                for gear in verdicts.take(rejected[:_LISTED])
            ),
            *[say("common.more_like_it", lang, count=len(rejected) - _LISTED)]
            * (len(rejected) > _LISTED),
            *(say("control.alarm_raised", lang, **each.wording()) for each in upload.alarms),
        ]
        return "\n".join(" ".join(line.split()) for line in lines)

    def send(self, body: str) -> None:
        message, server = EmailMessage(), self._server
        message["Subject"], _, text = body.partition("\n")
        message["From"], message["To"] = self._sender, ", ".join(self._to)
        message["Date"] = formatdate(localtime=True)
        message["Message-ID"] = make_msgid(domain=self._sender.rpartition("@")[2])
        message.set_content(text, cte="quoted-printable")
        host, port = server.hostname or "", server.port or _SMTP_PORTS[server.scheme]
        checked = ssl.create_default_context()
        with (
            smtplib.SMTP_SSL(host, port, timeout=_TIMEOUT_SECONDS, context=checked)
            if server.scheme == "smtps"
            else smtplib.SMTP(host, port, timeout=_TIMEOUT_SECONDS)
        ) as smtp:
            if server.scheme == "starttls":
                smtp.starttls(context=checked)
            if server.username:
                smtp.login(unquote(server.username), os.environ.get(PASSWORD_VARIABLE, ""))
            try:
                refused = smtp.send_message(message, to_addrs=self._unreached.get(body, self._to))
            except smtplib.SMTPRecipientsRefused as error:
                refused = error.recipients
            except smtplib.SMTPDataError as error:
                raise Declined(str(error)) from error
        self._unreached.pop(body, None)
        if refused:
            self._unreached[body] = list(refused)
            said = (
                f"{to}: {code} {why.decode(errors='replace')}"
                for to, (code, why) in refused.items()
            )
            raise Declined("; ".join(said))


def _address(url: str, schemes: tuple[str, ...]) -> SplitResult | None:
    try:
        parts = urlsplit(url)
        return parts if parts.scheme in schemes and parts.hostname and parts.port != 0 else None
    except ValueError:
        return None


def channels_for(
    webhook: str | None, smtp: str | None, mail_to: Sequence[str], mail_from: str | None, lang: str
) -> list[Channel]:
    mail: list[Channel] = [Mail(smtp or "", mail_to, mail_from, lang)] if smtp or mail_to else []
    return [Webhook(webhook), *mail] if webhook else mail
