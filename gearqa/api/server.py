"""The dashboard and the HTTP API."""

import tempfile
from collections.abc import Callable, Iterable, Sequence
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
    """Serve the dashboard and the HTTP API, until the process is interrupted.

    Args:
        host: The address to listen at. Any but loopback needs users.
        port: The port to listen at. 0 takes a free one.
        allowed_hosts: Further names by which others reach the server. They need users too.
        behind_tls: Send the session cookie only over HTTPS.
        webhook: A URL to post rejections, questions and alarms to.
        smtp: The mail server, such as "smtp://mail:25".
        mail_to: The addresses to mail rejections, questions and alarms to.
        mail_from: The sender. By default, the first of `mail_to`.
        mail_lang: The language of the mail, "en" or "ru".
        trusted_proxy: The IP address of a proxy whose X-Forwarded-For is believed.
        max_upload_mb: The size of the largest request, in megabytes.
        backup_to: A folder for regular backups.
        backup_hours: The hours between backups.
        keep_backups: How many backups to keep. Older ones are deleted.
        on_ready: Called with the server's URL once it listens.
        db: The database.

    Raises:
        InputError: If the port is taken, others could reach a server that has no users, a setting
            is wrong, or the database cannot be written.
    """
    store = Store(db)
    channels = channels_for(webhook, smtp, mail_to, mail_from, mail_lang)
    notifier = Notifier(store, "serve", channels)
    backups = None
    if backup_to:
        backups = BackupSchedule(store, Path(backup_to), backup_hours, keep_backups)
    site = Site(store, actor(None), behind_tls=behind_tls, notifier=notifier, backups=backups)
    serving.serve(
        site,
        host,
        port,
        names=allowed_hosts,
        on_ready=on_ready,
        trusted_proxy=trusted_proxy,
        most_megabytes=max_upload_mb,
    )


def demo(port: int = 8050, *, on_ready: Callable[[str], None] = lambda address: None) -> None:
    """Serve the synthetic month from a scratch database, which is deleted afterwards.

    Args:
        port: The port to listen at. 0 takes a free one.
        on_ready: Called with the server's URL once it listens.

    Raises:
        InputError: If the port is taken.
    """
    with tempfile.TemporaryDirectory(prefix="gearqa-demo-", ignore_cleanup_errors=True) as folder:
        db = Path(folder) / "demo.duckdb"
        load_samples(db)
        serve(port=port, on_ready=on_ready, db=db)
