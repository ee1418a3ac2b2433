"""Files out, drafts from files, and the watched folder."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Literal

from gearqa.api.arguments import PathLike, actor, write_file
from gearqa.api.profiles import profile_from_file, profiles
from ingest.drafts import part as part_drafts
from ingest.options import ReadOptions
from ingest.source import SourceFile
from plant import Store
from plant.export import tables as exporting
from plant.serve.channels import channels_for
from plant.serve.notices import Notifier
from plant.upload.storing import Upload, ingest_file
from plant.watch.folder import watch_folder
from schemas.problems import InputError


def draft_parts(
    file: PathLike, options: ReadOptions | None = None, *, db: PathLike | None = None
) -> str:
    """TOML from the geometry and limits that a measurement file holds, for a person to review."""
    source, known = SourceFile.load(Path(file)), profile_from_file(options) or profiles(db=db)
    return part_drafts.draft_parts(source, options or ReadOptions(), profiles=known)


def export(
    output: PathLike,
    what: Literal["readings", "verdicts"] = "readings",
    *,
    part: str | None = None,
    batch: str | None = None,
    by_part: bool = False,
    db: PathLike | None = None,
) -> None:
    """The ending of `output` chooses the format: .csv, .xlsx, .parquet or .dfq.

    With `by_part`, `month.dfq` becomes a file `month_PART.dfq` for each part.
    """
    path = Path(output)
    format = path.suffix.lower().removeprefix(".")
    if not by_part:
        write_file(output, exporting.export(Store(db), what, format, part, batch))
        return
    for name, data in exporting.export_by_part(Store(db), what, format, part, batch):
        write_file(path.with_stem(f"{path.stem}_{name}"), data)


def watch(
    folder: PathLike,
    options: ReadOptions | None = None,
    *,
    settle: float = 3,
    once: bool = False,
    in_place: bool = False,
    webhook: str | None = None,
    smtp: str | None = None,
    mail_to: Sequence[str] = (),
    mail_from: str | None = None,
    mail_lang: str = "en",
    db: PathLike | None = None,
    by: str | None = None,
) -> Iterator[Upload | InputError]:
    """Takes each file that has been unchanged for `settle` seconds, and yields its outcome."""
    # A mistake in the options must stop the watch, and not have every good file refused.
    (options or ReadOptions()).check()
    profile_from_file(options)
    store, channels = Store(db), channels_for(webhook, smtp, mail_to, mail_from, mail_lang)
    store.must_exist = True
    notifier = Notifier(store, f"watch {str(Path(folder).resolve())!a}", channels)

    def ingest(file: Path) -> Upload:
        source, own = SourceFile.load(file), profile_from_file(options)
        return ingest_file(store, source, options or ReadOptions(), actor(by), own, notifier)

    yield from watch_folder(Path(folder), ingest, notifier, settle, once, in_place)
