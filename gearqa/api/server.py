"""The dashboard and the HTTP API."""

import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from dashboards import serving
from dashboards.toolkit.context import Site
from gearqa.api.arguments import PathLike, actor
from gearqa.api.samples import load_samples
from plant import Store
from plant.serve.backups import BackupSchedule
from plant.serve.channels import channels_for
from plant.serve.notices import Notifier


def serve(
    host: str = "127.0.0.1",
    port: int = 8050,
    *,
    allowed_hosts: Iterable[str] = (),
    behind_tls: bool = False,
    webhook: str | None = None,
    smtp: str | None = None,
    mail_to: Sequence[str] = (),
    mail_from: str | None = None,
    mail_lang: str = "en",
    trusted_proxy: str | None = None,
    max_upload_mb: int = serving.MOST_MEGABYTES,
    backup_to: PathLike | None = None,
    backup_hours: float = 24,
    keep_backups: int = 14,
    on_ready: Callable[[str], None] = lambda address: None,
    db: PathLike | None = None,
) -> None:
    """Serves until interrupted. Port 0 takes a free one; `on_ready` gets the address."""
    store, channels = Store(db), channels_for(webhook, smtp, mail_to, mail_from, mail_lang)
    site = Site(
        store, actor(None), behind_tls=behind_tls, notifier=Notifier(store, "serve", channels)
    )
    if backup_to:
        site = replace(
            site, backups=BackupSchedule(store, Path(backup_to), backup_hours, keep_backups)
        )
    serving.serve(site, host, port, allowed_hosts, on_ready, trusted_proxy, max_upload_mb)


def demo(port: int = 8050, *, on_ready: Callable[[str], None] = lambda address: None) -> None:
    """Serves the synthetic month from a scratch database, which is deleted afterwards."""
    with tempfile.TemporaryDirectory(prefix="gearqa-demo-", ignore_cleanup_errors=True) as folder:
        db = Path(folder) / "demo.duckdb"
        load_samples(db)
        serve(port=port, on_ready=on_ready, db=db)
