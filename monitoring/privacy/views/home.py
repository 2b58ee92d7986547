"""A manager's say over the home's data: its retention, export, access after a restore, and deletion."""

from uuid import UUID
from zipfile import ZIP_DEFLATED

from django.contrib import messages
from django.contrib.auth import logout
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.debug import sensitive_post_parameters

from monitoring.accounts import team
from monitoring.accounts.access import Can, get_home, user_of
from monitoring.accounts.editing import edits
from monitoring.accounts.models import AccessReview, Home, User
from monitoring.accounts.phrases import INVITATION_WITHDRAWN
from monitoring.audit.log import Action, record
from monitoring.common.pages import form_page, posted
from monitoring.common.zips import streamed_zip
from monitoring.family import sharing
from monitoring.privacy import homes, phrases
from monitoring.privacy.forms import AccessReviewForm, DeleteHomeForm, ExportHomeForm, RetentionForm
from monitoring.privacy.home_tables import export_files


@edits(Home.objects.all(), Can.MANAGE)
def retention(request: HttpRequest, home: Home) -> HttpResponse:
    form = RetentionForm(posted(request), instance=home)
    if form.is_valid():
        if form.has_changed():
            saved = form.instance
            saved.save(update_fields=form.Meta.fields)
            months, years = saved.keep_originals_months, saved.keep_records_years
            what = phrases.RETENTION_CHOSEN(
                originals=phrases.MONTHS(count=months) if months else phrases.FOR_GOOD(),
                records=phrases.YEARS(count=years) if years else phrases.FOR_GOOD(),
            )
            record(user_of(request), Action.CHANGE, home, what)
        messages.success(request, _("The settings are saved."))
        return redirect("home:settings", home.id)
    return form_page(
        request,
        form,
        title=_("How long to keep data"),
        intro=_("Leave a box empty to keep that data for good. What is deleted cannot be brought back."),
        submit=_("Save"),
        cancel=reverse("home:settings", args=[home.id]),
    )


def export(request: HttpRequest, home_id: UUID) -> HttpResponseBase:
    home, form = get_home(request, home_id, Can.MANAGE), ExportHomeForm(posted(request))
    if form.is_valid():
        deidentified = form.cleaned_data["content"] == "deidentified"
        files = export_files(home, deidentified=deidentified, by=user_of(request))
        members = ((name, ZIP_DEFLATED, pieces) for name, pieces in files.items())
        name = f"{'simulated-' if home.simulated else ''}{'deidentified-' if deidentified else ''}tables.zip"
        return StreamingHttpResponse(
            filter(None, streamed_zip(members, dated=not deidentified)),
            content_type="application/zip",
            headers={"Content-Disposition": f'attachment; filename="{name}"'},
        )
    return form_page(
        request,
        form,
        title=_("Export the whole home"),
        intro=_(
            "You get one zip file of CSV tables, with a dictionary of their columns and the methods. It "
            "holds every resident, archived ones too. It is not encrypted, and even de-identified it is "
            "still personal data."
        ),
        submit=_("Download the tables"),
        cancel=reverse("home:settings", args=[home.id]),
    )


@sensitive_post_parameters()
def delete(request: HttpRequest, home_id: UUID) -> HttpResponse:
    home, user = get_home(request, home_id, Can.MANAGE), user_of(request)
    form = DeleteHomeForm(home, user, posted(request))
    if form.is_valid():
        homes.delete(home, by=user)
        if not User.objects.filter(id=user.id, is_active=True).exists():
            logout(request)
        messages.success(request, _("%(home)s is deleted.") % {"home": home})
        return redirect("start")
    residents = home.patients.count()
    erased = ngettext(
        "This cannot be undone. It erases the record of %(count)d resident, with all sensor files.",
        "This cannot be undone. It erases the records of %(count)d residents, with all sensor files.",
        residents,
    ) % {"count": residents}
    rest = _(
        "Accounts that open no other home are closed, yours too. First export the records and download "
        "the audit log, if you must keep them. Backups made earlier still hold everything."
    )
    return form_page(
        request,
        form,
        title=_("Delete %(home)s?") % {"home": home},
        intro=f"{erased} {rest}",
        submit=_("Delete the home for good"),
        cancel=reverse("home:settings", args=[home.id]),
        danger=True,
    )


def review_access(request: HttpRequest, home_id: UUID) -> HttpResponse:
    home, user = get_home(request, home_id, Can.MANAGE), user_of(request)
    review = AccessReview.objects.filter(home=home).first()
    if review is None:
        return redirect("home:people", home.id)
    form = AccessReviewForm(home, user, posted(request))
    if not form.is_valid():
        context = {"home": home, "form": form, "review": review}
        record(user, Action.VIEW, home, phrases.ACCESS_VIEWED())
        return render(request, "privacy/review_access.html", context)
    with transaction.atomic():
        for person in form.unticked("team"):
            team.set_roles(home, person, [], by=user)
        for invitation in form.unticked("invitations"):
            record(user, Action.CHANGE, home, INVITATION_WITHDRAWN(email=invitation.email))
            invitation.delete()
        for consent in form.unticked("relatives"):
            sharing.revoke(consent, by=user)
        review.delete()
        record(user, Action.CHANGE, home, phrases.ACCESS_CONFIRMED())
    messages.success(request, _("Access is confirmed, and relatives can read again."))
    return redirect("home:people", home.id)
