"""The manager reads the audit log."""

from collections.abc import Iterator
from datetime import datetime, time
from io import StringIO
from uuid import UUID

from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from analysis.spreadsheets.table import column_key
from monitoring.accounts.access import Can, get_home, user_of
from monitoring.accounts.models import Home, User
from monitoring.audit.log import Action, record
from monitoring.audit.models import Entry, says
from monitoring.common.pages import page_of
from monitoring.common.spreadsheet import SafeWriter, byte_order_mark
from monitoring.patients import search
from monitoring.privacy import phrases

_MOST_ADDRESSES = 100
"""SQLite limits the depth of a condition."""


class FilterForm(forms.Form):
    q = forms.CharField(label=_("Resident, colleague or e-mail address"), required=False, max_length=254)
    resident = forms.UUIDField(required=False, widget=forms.HiddenInput)
    action = forms.ChoiceField(label=_("Kind"), required=False, choices=[("", _("Any")), *Action.choices])
    until = forms.DateField(label=_("Up to"), required=False, widget=forms.DateInput({"type": "date"}))


def _entries(home: Home, form: FilterForm) -> QuerySet[Entry]:
    entries = Entry.objects.filter(home_id=home.id).order_by("-id")
    if not form.is_valid():
        return entries.none()
    if text := form.cleaned_data["q"]:
        about = Q(patient_id__in=search.matching(home, text)) | Q(patient_code__iexact=text)
        entries = entries.filter(about | _about_an_account(home, text))
    if patient_id := form.cleaned_data["resident"]:
        entries = entries.filter(patient_id=patient_id)
    if action := form.cleaned_data["action"]:
        entries = entries.filter(action=action)
    if (until := form.cleaned_data["until"]) and until < home.today():
        entries = entries.filter(at__lte=datetime.combine(until, time.max, home.zone))
    return entries


def _about_an_account(home: Home, text: str) -> Q:
    """What a person did, and what was done to their account, which an entry tells by its address."""
    actors = set(Entry.objects.filter(home_id=home.id).values_list("actor_id", "actor_email").distinct())
    known = {key for key, _email in actors if key} | {*home.memberships.values_list("user", flat=True)}
    people = list(User.objects.filter(id__in=known).values_list("id", "name", "email"))
    actors |= {(key, email) for key, _name, email in people}
    words = column_key(text).split("_")
    found = {key for key, email in actors if key and text.lower() in email}
    found |= {key for key, name, _email in people if any(words) and all(w in column_key(name) for w in words)}
    addresses = {email for key, email in actors if key in found}
    about = Q(actor_id__in=found)
    if "@" in text:
        about |= says(f" {text}" if text[0] != "@" else text, any_case=True)
    for address in sorted(addresses)[:_MOST_ADDRESSES]:
        about |= says(f" {address}")
    return about


def log(request: HttpRequest, home_id: UUID) -> HttpResponse:
    home = get_home(request, home_id, Can.MANAGE)
    form = FilterForm(request.GET)
    page = page_of(request, _entries(home, form))
    residents = home.patients.in_bulk({entry.patient_id for entry in page})
    rows = [(entry, residents.get(entry.patient_id)) for entry in page]
    return render(request, "privacy/audit_log.html", {"home": home, "form": form, "page": page, "rows": rows})


def download(request: HttpRequest, home_id: UUID) -> StreamingHttpResponse:
    home = get_home(request, home_id, Can.MANAGE)
    record(user_of(request), Action.EXPORT, home, phrases.LOG_DOWNLOADED())
    return StreamingHttpResponse(
        _lines(home, _entries(home, FilterForm(request.GET)), byte_order_mark(request)),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": 'attachment; filename="audit-log.csv"'},
    )


def _lines(home: Home, entries: QuerySet[Entry], mark: str) -> Iterator[str]:
    yield f"{mark}time,who,action,resident,what\n"
    for entry in entries.iterator():
        line = StringIO()
        at = entry.at.astimezone(home.zone).isoformat(timespec="seconds")
        SafeWriter(line).writerow([at, entry.actor_email, entry.action, entry.patient_code, entry.what])
        yield line.getvalue()
