"""The dashboard and the HTTP API."""

import signal
import sys
from typing import Annotated

import typer

import gearqa
from gearqa.cli.arguments import Database
from gearqa.cli.output import note

app = typer.Typer()

Port = Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")]


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="Any but loopback needs users.")] = "127.0.0.1",
    port: Port = 8050,
    allowed_host: Annotated[
        list[str] | None, typer.Option(help="A name by which others reach it. Repeatable.")
    ] = None,
    behind_tls: Annotated[
        bool, typer.Option("--behind-tls", help="Send the session cookie only over HTTPS.")
    ] = False,
    webhook: Annotated[str | None, typer.Option(help="Post rejections and alarms here.")] = None,
    db: Database = None,
) -> None:
    """Serve the dashboard and the HTTP API."""
    _stop_cleanly_when_told()
    gearqa.serve(
        host,
        port,
        allowed_hosts=allowed_host or (),
        behind_tls=behind_tls,
        webhook=webhook,
        on_ready=_announce,
        db=db,
    )


@app.command()
def demo(
    port: Port = 8050,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open one.")] = False,
) -> None:
    """Load a synthetic month into a scratch database, and serve the dashboard."""
    import threading
    import webbrowser

    def on_ready(address: str) -> None:
        _announce(address)
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    _stop_cleanly_when_told()
    note("Loading the synthetic samples…")
    gearqa.demo(port, on_ready=on_ready)


def _announce(address: str) -> None:
    print(f"gearqa is at {address} (Ctrl+C stops it)", flush=True)


def _stop_cleanly_when_told() -> None:
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(0))
