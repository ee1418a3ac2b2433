"""The dashboard and the HTTP API."""

import signal
import sys
from pathlib import Path
from typing import Annotated

import typer

import gearqa
from gearqa.cli.arguments import Database, MailFrom, MailLang, MailTo, Smtp, Webhook
from gearqa.cli.output import note

app = typer.Typer()

Port = Annotated[
    int, typer.Option(min=0, max=65535, help="The port to listen at. 0 takes a free one.")
]


@app.command()
def serve(
    host: Annotated[
        str, typer.Option(help="The address to listen at. Any but loopback needs users.")
    ] = "127.0.0.1",
    port: Port = 8050,
    allowed_host: Annotated[
        list[str] | None, typer.Option(help="A name by which others reach it. Repeatable.")
    ] = None,
    behind_tls: Annotated[
        bool, typer.Option("--behind-tls", help="Send the session cookie only over HTTPS.")
    ] = False,
    trusted_proxy: Annotated[
        str | None, typer.Option(help="The proxy's IP address, to believe its X-Forwarded-For.")
    ] = None,
    max_upload_mb: Annotated[int, typer.Option(min=1, help="The largest request, in MB.")] = 1024,
    backup_to: Annotated[Path | None, typer.Option(help="A folder for regular backups.")] = None,
    backup_hours: Annotated[float, typer.Option(help="The hours between backups.")] = 24,
    keep_backups: Annotated[
        int, typer.Option(help="How many backups to keep; older ones are deleted.")
    ] = 14,
    webhook: Webhook = None,
    smtp: Smtp = None,
    mail_to: MailTo = None,
    mail_from: MailFrom = None,
    mail_lang: MailLang = "en",
    db: Database = None,
) -> None:
    """Serve the dashboard and the HTTP API."""
    _exit_cleanly_on_sigterm()
    gearqa.serve(
        host,
        port,
        allowed_hosts=allowed_host or (),
        behind_tls=behind_tls,
        webhook=webhook,
        smtp=smtp,
        mail_to=mail_to or (),
        mail_from=mail_from,
        mail_lang=mail_lang,
        trusted_proxy=trusted_proxy,
        max_upload_mb=max_upload_mb,
        backup_to=backup_to,
        backup_hours=backup_hours,
        keep_backups=keep_backups,
        on_ready=_announce,
        db=db,
    )


@app.command()
def demo(
    port: Port = 8050,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Do not open a browser.")
    ] = False,
) -> None:
    """Load a synthetic month into a scratch database, and serve the dashboard."""
    import threading
    import webbrowser

    def on_ready(address: str) -> None:
        _announce(address)
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    _exit_cleanly_on_sigterm()
    note("Loading the synthetic samples…")
    gearqa.demo(port, on_ready=on_ready)


def _announce(address: str) -> None:
    print(f"gearqa is at {address} (Ctrl+C stops it)", flush=True)


def _exit_cleanly_on_sigterm() -> None:
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(0))
