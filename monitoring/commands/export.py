"""`autonomy export`: a resident's stored days or nights as CSV, or the whole home as tables."""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from analysis.errors import InputError
from monitoring.accounts.models import Home
from monitoring.audit.log import Action, record
from monitoring.commands import residents
from monitoring.privacy.home_tables import FILE_NAMES, export_files
from monitoring.trends.exports.days_csv import figures_csv, nights_csv
from monitoring.trends.phrases import DAYS_EXPORTED, NIGHTS_EXPORTED


def run(args: argparse.Namespace) -> int:
    if args.all:
        _write_home(residents.find_home(args.home), args.out, deidentified=args.deidentified)
        return 0
    patient = residents.find_patient(args.patient, args.home)
    record(None, Action.EXPORT, patient, NIGHTS_EXPORTED() if args.nights else DAYS_EXPORTED())
    sys.stdout.write(nights_csv(patient) if args.nights else figures_csv(patient))
    return 0


def _write_home(home: Home, folder: Path, *, deidentified: bool) -> None:
    """The files get their names only once all are whole. Only their owner may read them."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give --out a folder.")
    if taken := [name for name in FILE_NAMES if (folder / name).exists()]:
        raise InputError(f"{folder} already holds {taken[0]}. Choose another folder, or empty this one.")
    folder.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".unfinished-", dir=folder) as unfinished:
        for name, pieces in export_files(home, deidentified=deidentified, by=None).items():
            path = Path(unfinished, name)
            path.touch(0o600)
            with path.open("wb") as out:
                out.writelines(pieces)
        for name in FILE_NAMES:
            Path(unfinished, name).rename(folder / name)
    print(f"Wrote the tables of {home} to {folder}. They are personal data, even when de-identified.")
