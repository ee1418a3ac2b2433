"""The dashboard and the HTTP API."""

import tempfile
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from dashboards import serving
from dashboards.toolkit.context import Site
from gearqa.api.arguments import PathLike, actor
from gearqa.api.samples import load_samples
from plant import Store
from plant.upload.webhook import Webhook


def serve(
    host: str = "127.0.0.1",
    port: int = 8050,
    *,
    allowed_hosts: Iterable[str] = (),
    behind_tls: bool = False,
    webhook: str | None = None,
    on_ready: Callable[[str], None] = lambda address: None,
    db: PathLike | None = None,
) -> None:
    """Serves until interrupted. Port 0 takes a free one; `on_ready` gets the address."""
    site = Site(Store(db), actor(None), behind_tls=behind_tls)
    if webhook:
        site = replace(site, on_upload=Webhook(webhook).notify)
    serving.serve(site, host, port, allowed_hosts, on_ready)


def demo(port: int = 8050, *, on_ready: Callable[[str], None] = lambda address: None) -> None:
    """Serves the synthetic month from a scratch database, which is deleted afterwards."""
    with tempfile.TemporaryDirectory(prefix="gearqa-demo-", ignore_cleanup_errors=True) as folder:
        db = Path(folder) / "demo.duckdb"
        load_samples(db)
        serve(port=port, on_ready=on_ready, db=db)
