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

from acceptance.questions.question import Question
from plant.upload.storing import Upload
from schemas.messages import LANGUAGES, say
from schemas.problems import refusal

PASSWORD_VARIABLE = "GEARQA_SMTP_PASSWORD"
_TIMEOUT_SECONDS = 30
_MOST_LISTED = 50  # of the rejected gears in one mail
_SMTP_PORTS = {"smtp": 25, "smtps": 465, "starttls": 587}


class Declined(OSError):
    """The receiver is there, but does not take this notice. It may take the next."""


class Channel(Protocol):
    """A way to send notices. A notice is written with its upload, and may be sent much later."""

    name: str

    def body_for(self, upload: Upload, asked: Sequence[Question] = ()) -> str:
        """Write the notice of an upload's rejections and alarms, and of what it newly `asked`."""

    def body_for_refused(self, question: Question) -> str:
        """Write the notice of the question about a refused file."""

    def send(self, body: str) -> None:
        """Send a notice. Raise `Declined` if it is not taken, or another error for no answer."""


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """Follows no redirect, so that the plant's data goes only to the address that it gave."""

    def redirect_request(self, *arguments: Any, **keywords: Any) -> None:
        return None


class Webhook:
    """Notices that are posted to a URL as JSON."""

    name = "webhook"

    def __init__(self, url: str) -> None:
        if _parse_address(url, ("http", "https")) is None:
            raise refusal("access.bad_webhook", url=url)
        self._url = url

    def body_for(self, upload: Upload, asked: Sequence[Question] = ()) -> str:
        """Write the upload as JSON, with the gears that it newly rejected and its new questions."""
        gears = upload.verdicts.gear_table.iloc[list(upload.news_of_rejects)]
        rejected = gears[["part", "batch", "serial"]].to_dict("records")
        # The notice needs an id of its own, since numbers of uploads come again after a restore.
        news = {"notice": str(uuid4()), "rejected": rejected}
        questions = [question.to_dict() for question in asked]
        return json.dumps(upload.to_dict() | news | {"questions": questions})

    def body_for_refused(self, question: Question) -> str:
        """Write the question as JSON, with no upload."""
        news = {"notice": str(uuid4()), "rejected": [], "questions": [question.to_dict()]}
        return json.dumps({"upload": None, "file": question.file, "alarms": []} | news)

    def send(self, body: str) -> None:
        """Post a notice. Raise `Declined` if the answer is an error or a redirect."""
        headers = {"Content-Type": "application/json"}
        request = urllib.request.Request(self._url, body.encode(), headers)
        opener = urllib.request.build_opener(_NoRedirects)
        try:
            opener.open(request, timeout=_TIMEOUT_SECONDS).close()
        except urllib.error.HTTPError as error:
            error.close()
            raise Declined(str(error)) from error


class Mail:
    """Notices that are sent by e-mail.

    `server` is smtp://HOST, or for TLS starttls://USER@HOST or smtps://USER@HOST.
    """

    name = "mail"

    def __init__(self, server: str, to: Sequence[str], sender: str | None, lang: str) -> None:
        address = _parse_address(server, tuple(_SMTP_PORTS))
        # A password must neither show in the list of processes nor travel in the clear.
        if not address or address.password or (address.username and address.scheme == "smtp"):
            raise refusal("access.bad_smtp", variable=PASSWORD_VARIABLE)
        if not to:
            raise refusal("access.bad_mail_address", given="")
        sender = sender or to[0]
        for mailbox in (*to, sender):
            if mailbox.count("@") != 1 or not mailbox.isprintable() or " " in mailbox:
                raise refusal("access.bad_mail_address", given=mailbox)
        if lang not in LANGUAGES:
            known = ", ".join(LANGUAGES)
            raise refusal("batches.bad_choice", name="language", given=lang, known=known)
        self._server = address
        self._to = to
        self._sender = sender
        self._lang = lang
        # For each notice that only some recipients have got, the others.
        self._unreached: dict[str, list[str]] = {}

    def body_for(self, upload: Upload, asked: Sequence[Question] = ()) -> str:
        """Write the subject, and below it a line for each rejected gear, alarm and question."""
        lang = self._lang
        rejected = np.array(upload.news_of_rejects, int)
        counts = {"rejected": len(rejected), "alarms": len(upload.alarms)}
        subject = "access.mail_subject_asks" if asked else "access.mail_subject"
        lines = [say(subject, lang, file=upload.file, questions=len(asked), **counts)]
        for gear in upload.verdicts.take(rejected[:_MOST_LISTED]):
            remarks = " ".join(gear.remarks(lang))
            lines.append(f"{gear.part} · {gear.batch} · {gear.serial}: {remarks}")
        if len(rejected) > _MOST_LISTED:
            lines.append(say("common.more_like_it", lang, count=len(rejected) - _MOST_LISTED))
        for alarm in upload.alarms:
            lines.append(say("control.alarm_raised", lang, **alarm.wording()))
        lines += [_question_line(question, lang) for question in asked[:_MOST_LISTED]]
        # A name may hold a line break, which must not begin a line here.
        return "\n".join(" ".join(line.split()) for line in lines)

    def body_for_refused(self, question: Question) -> str:
        """Write the subject, and the question below it."""
        subject = say("access.mail_subject_refused", self._lang, file=question.file)
        lines = [subject, _question_line(question, self._lang)]
        return "\n".join(" ".join(line.split()) for line in lines)

    def send(self, body: str) -> None:
        """Mail a notice to those who have not got it. Raise `Declined` if any is refused."""
        recipients = self._unreached.get(body, self._to)
        refused = self._transmit(self._message(body), recipients)
        self._unreached.pop(body, None)
        if refused:
            self._unreached[body] = list(refused)
            causes = [
                f"{recipient}: {code} {reason.decode(errors='replace')}"
                for recipient, (code, reason) in refused.items()
            ]
            raise Declined("; ".join(causes))

    def _message(self, body: str) -> EmailMessage:
        subject, _, text = body.partition("\n")
        message = EmailMessage()
        message["Subject"] = subject
        message["From"] = self._sender
        message["To"] = ", ".join(self._to)
        message["Date"] = formatdate(localtime=True)
        message["Message-ID"] = make_msgid(domain=self._sender.rpartition("@")[2])
        message.set_content(text, cte="quoted-printable")
        return message

    def _transmit(
        self, message: EmailMessage, recipients: Sequence[str]
    ) -> dict[str, tuple[int, bytes]]:
        """Hand a message to the server, and return its answer for each recipient it refused."""
        server = self._server
        tls = ssl.create_default_context()
        with self._connect(tls) as smtp:
            if server.scheme == "starttls":
                smtp.starttls(context=tls)
            if server.username:
                smtp.login(unquote(server.username), os.environ.get(PASSWORD_VARIABLE, ""))
            try:
                return smtp.send_message(message, to_addrs=recipients)
            except smtplib.SMTPRecipientsRefused as error:
                return error.recipients
            except smtplib.SMTPDataError as error:
                raise Declined(str(error)) from error

    def _connect(self, tls: ssl.SSLContext) -> smtplib.SMTP:
        host = self._server.hostname or ""
        port = self._server.port or _SMTP_PORTS[self._server.scheme]
        if self._server.scheme == "smtps":
            return smtplib.SMTP_SSL(host, port, timeout=_TIMEOUT_SECONDS, context=tls)
        return smtplib.SMTP(host, port, timeout=_TIMEOUT_SECONDS)


def _question_line(question: Question, lang: str) -> str:
    batches = ", ".join(f"{part} · {batch}" for part, batch in question.batches)
    return f"{question.remark(lang)} {batches}"


def channels_for(
    webhook: str | None, smtp: str | None, mail_to: Sequence[str], mail_from: str | None, lang: str
) -> list[Channel]:
    """Make the channels that the options ask for. Raise `InputError` for a bad address."""
    channels: list[Channel] = []
    if smtp or mail_to:
        channels.append(Mail(smtp or "", mail_to, mail_from, lang))
    if webhook:
        channels.insert(0, Webhook(webhook))
    return channels


def _parse_address(url: str, schemes: tuple[str, ...]) -> SplitResult | None:
    """Split a URL, or return None unless it has one of the schemes, a host and a possible port."""
    try:
        parts = urlsplit(url)
        is_valid = parts.scheme in schemes and parts.hostname and parts.port != 0
    except ValueError:
        return None
    return parts if is_valid else None
