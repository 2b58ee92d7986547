"""`autonomy ingest`: queue files exactly as an upload does."""

import argparse
from typing import Any
from uuid import uuid4

from django.db import connection, transaction

from analysis.errors import InputError
from monitoring.accounts.models import Home
from monitoring.audit.log import Action, record
from monitoring.commands import residents
from monitoring.commands.reporting import report, waiting, without_worker_logs
from monitoring.commands.watch import watch
from monitoring.operations.phrases import ADMITTED_BY_COMMAND
from monitoring.patients.models import Patient
from monitoring.patients.register import erased_codes
from monitoring.recordings.models import Recording
from monitoring.recordings.models.recording import SpanCheck
from monitoring.recordings.upload.transfer import UploadDetails
from monitoring.recordings.upload.whole_files import queue_files


@without_worker_logs()
def run(args: argparse.Namespace) -> int:
    if args.watch:
        return watch(args.watch, _watched_details(args), settle_s=args.settle, wait=args.wait)
    patient = _patient(args)
    batch = uuid4()
    shared: dict[str, Any] = {"patient": patient, "answers": _answers(args), "batch": batch}
    if args.thigh:
        queue_files([args.thigh], placement="thigh", confirmed=args.confirm_patient, **shared)
    queue_files(args.files, placement=args.placement, confirmed=args.confirm_patient, **shared)
    mine = Recording.objects.filter(batch=batch)
    if args.wait:
        with waiting("Analysing") as wait_for:
            wait_for(mine)
            # An earlier copy of the same file, and the trunk recordings that a thigh file is paired with.
            wait_for(Recording.objects.filter(id__in=mine.values("duplicate_of")))
            for thigh in mine.filter(placement="thigh"):
                if thigh.span:
                    wait_for(Recording.objects.filter(patient=patient).during(*thigh.span))
    went_well = report(mine, waited=args.wait)
    return 0 if went_well and not args.some_missing else 1


def _watched_details(args: argparse.Namespace) -> UploadDetails:
    patient = _patient(args) if args.patient else None
    home = patient.home if patient else residents.find_home(args.home)
    return UploadDetails(home, patient, None, args.placement, _answers(args), span_check=SpanCheck.ASK)


def _answers(args: argparse.Namespace) -> dict[str, Any]:
    given = {
        "start": args.start and args.start.isoformat(),
        "rate_hz": args.rate,
        "unit": args.unit,
        "counts_per_g": args.counts_per_g,
        "date_order": args.date_order,
    }
    return {topic: value for topic, value in given.items() if value}


def _patient(args: argparse.Namespace) -> Patient:
    if args.create:
        _create(args)
    patient = residents.find_patient(args.patient, args.home, hint="--create adds one.")
    if args.timezone and args.timezone.key != patient.home.time_zone:
        raise InputError(f"The home's time zone is {patient.home.time_zone}. Its manager can change that.")
    return patient


def _create(args: argparse.Namespace) -> None:
    if len(args.patient) > (longest := Patient._meta.get_field("code").max_length or 0):
        raise InputError(f"A resident's code has at most {longest} characters.")
    with transaction.atomic():
        if connection.vendor == "postgresql":  # commands that start together must make one home between them
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(hashtext('autonomy ingest --create'))")
        if not Home.objects.exists():
            Home.objects.create(name=(args.home or "Home")[:120], time_zone=str(args.timezone or "UTC"))
        if residents.patient_or_none(args.patient, args.home):
            return
        home = residents.find_home(args.home)
        if args.patient.casefold() in erased_codes(home):
            raise InputError(f'The resident with the code "{args.patient}" was erased. Use another code.')
        patient = Patient.objects.create(home=home, code=args.patient, name=args.patient)
        record(None, Action.CHANGE, patient, ADMITTED_BY_COMMAND())
