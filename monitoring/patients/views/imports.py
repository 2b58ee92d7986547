import json
from collections.abc import Mapping, Sequence
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core import signing
from django.db import transaction
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext, pgettext_lazy

from analysis.errors import InputError
from monitoring.accounts.access import Can, get_home, user_of
from monitoring.accounts.models import Home
from monitoring.common.pages import posted
from monitoring.common.wording import worded
from monitoring.patients import importing, resident_list
from monitoring.patients.forms import PastDayField
from monitoring.patients.list_words import HEADINGS
from monitoring.patients.models import Placement
from monitoring.patients.resident_list import Details

PROBLEMS_SHOWN = 30
_CODE_PAGES = [
    ("", _("Find it from the file")),
    ("cp1252", _("Western European")),
    ("cp1250", _("Central European")),
    ("cp1257", _("Baltic")),
    ("cp1251", _("Cyrillic")),
    ("cp1253", _("Greek")),
    ("cp1254", _("Turkish")),
    ("cp1255", _("Hebrew")),
    ("cp1256", _("Arabic")),
    ("gb18030", _("Chinese, simplified")),
    ("cp950", _("Chinese, traditional")),
    ("cp932", _("Japanese")),
    ("cp949", _("Korean")),
]


class ListForm(forms.Form):
    encoding = forms.ChoiceField(
        label=pgettext_lazy("of a file", "Language"),
        help_text=_("Only if names come out wrong."),
        choices=_CODE_PAGES,
        required=False,
    )
    file = forms.FileField(
        label=_("Your list, as .xlsx or CSV"), widget=forms.FileInput({"accept": ".xlsx,.csv,.tsv,.txt"})
    )

    def clean_file(self) -> None:
        upload = self.cleaned_data["file"]
        if (upload.size or 0) > resident_list.MAX_BYTES:
            said = _("The file is over %d MB, too large for a list of residents.")
            raise forms.ValidationError(said % (resident_list.MAX_BYTES >> 20))
        try:
            encoding = self.cleaned_data.get("encoding") or None
            self.rows, self.remarks = resident_list.read_list(upload.read(), encoding)
        except InputError as error:
            raise forms.ValidationError(worded(error.message)) from error


class SensorsForm(forms.Form):
    """What a list does not say about its sensors."""

    def __init__(
        self,
        data: QueryDict | None,
        home: Home,
        plan: importing.Plan,
        typed: dict[str, Any] | None = None,
    ) -> None:
        super().__init__(data, initial=typed)
        if not all(sensor.since for sensor in plan.sensors):
            self.fields["since"] = PastDayField(
                label=_("The sensors have been worn since"),
                help_text=_(
                    "Give an earlier day if they are already worn. "
                    "A card that began before it will ask whose it is."
                ),
                initial=home.today(),
                required=False,
            )
        if not all(sensor.placement for sensor in plan.sensors):
            places = [each for each in Placement.choices if each[0] != Placement.THIGH]
            self.fields["placement"] = forms.ChoiceField(
                label=_("Worn on, where the list does not say"), choices=[("", _("Choose a place")), *places]
            )


class SheetsForm(forms.Form):
    """Which sheets of a workbook to take. It has no fields for a file with one list."""

    def __init__(self, rows: Mapping[str, Details], sent: QueryDict) -> None:
        titles = list(dict.fromkeys(details["sheet"] for details in rows.values()))
        answered = "previewed" in sent
        self.chosen = [each for each in titles if not answered or each in sent.getlist("sheets")]
        self.as_units = "as_units" in sent
        self.choice = json.dumps([self.chosen, self.as_units])
        self.changed_since_preview = answered and sent["previewed"] != self.choice
        super().__init__(initial={"sheets": self.chosen, "as_units": self.as_units, "previewed": self.choice})
        if len(titles) > 1:
            self.fields["sheets"] = forms.MultipleChoiceField(
                label=_("Sheets to import"),
                choices=[(each, each) for each in titles],
                required=False,
                widget=forms.CheckboxSelectMultiple,
            )
            self.fields["as_units"] = forms.BooleanField(
                label=_("Each sheet is a unit, where the list names none"), required=False
            )
            self.fields["previewed"] = forms.CharField(widget=forms.HiddenInput)
        self.rows = {
            line: details | {"unit_name": details["unit_name"] or (details["sheet"] if self.as_units else "")}
            for line, details in rows.items()
            if details["sheet"] in self.chosen
        }


def import_list(request: HttpRequest, home_id: UUID) -> HttpResponse:
    """Reads the file and shows the result. The rows travel with that page, so none is stored unconfirmed."""
    home = get_home(request, home_id, Can.EDIT_RESIDENTS)
    if "rows" in request.POST:
        return _confirm(request, home)
    form = ListForm(posted(request), request.FILES or None)
    context = {"home": home, "form": form, "headings": HEADINGS}
    if not form.is_valid():
        return render(request, "patients/import.html", context)
    sheets = SheetsForm(form.rows, request.POST)
    plan = importing.plan(home, sheets.rows)
    if plan.problems and not sheets.fields:
        return render(request, "patients/import.html", context | _problems(plan))
    return _preview(request, home, form.rows, plan, SensorsForm(None, home, plan), form.remarks)


def _problems(plan: importing.Plan) -> dict[str, object]:
    return {"problems": plan.problems[:PROBLEMS_SHOWN], "more": len(plan.problems[PROBLEMS_SHOWN:])}


def _preview(
    request: HttpRequest,
    home: Home,
    rows: Mapping[str, Details],
    plan: importing.Plan,
    form: SensorsForm,
    remarks: Sequence[str] = (),
) -> HttpResponse:
    signed = signing.dumps(list(rows.items()), salt=_salt(home), compress=True)
    context = {"home": home, "plan": plan, "form": form, "remarks": remarks, "rows": signed}
    context |= {"sheets": SheetsForm(rows, request.POST), **_problems(plan)}
    return render(request, "patients/import_preview.html", context)


def _salt(home: Home) -> str:
    return f"import by sheet {home.id}"


@transaction.atomic
def _confirm(request: HttpRequest, home: Home) -> HttpResponse:
    home.lock()
    try:
        rows = dict(signing.loads(request.POST["rows"], salt=_salt(home)))
    except signing.BadSignature:
        rows = {}
    sheets = SheetsForm(rows, request.POST)
    plan = importing.plan(home, sheets.rows)
    if sheets.fields and (sheets.changed_since_preview or plan.problems or "again" in request.POST):
        return _preview(request, home, rows, plan, SensorsForm(None, home, plan, request.POST.dict()))
    if not rows or plan.problems:
        messages.error(
            request, _("Nobody was admitted: the list no longer fits the register. Send it again.")
        )
        return redirect("patients:import", home.id)
    form = SensorsForm(request.POST, home, plan)
    if not form.is_valid():
        return _preview(request, home, rows, plan, form)
    since, placement = form.cleaned_data.get("since") or home.today(), form.cleaned_data.get("placement", "")
    importing.carry_out(home, plan, worn_since=since, placement=placement, by=user_of(request))
    messages.success(request, _summary(plan))
    return redirect("patients:list", home.id)


def _summary(plan: importing.Plan) -> str:
    new, completed, sensors = len(plan.new), len(plan.completed), len(plan.sensors)
    said = [
        (new, ngettext("%d resident is admitted.", "%d residents are admitted.", new)),
        (completed, ngettext("%d record is completed.", "%d records are completed.", completed)),
        (sensors, ngettext("%d sensor is given out.", "%d sensors are given out.", sensors)),
    ]
    return " ".join(words % count for count, words in said if count) or str(_("There was nothing to add."))
