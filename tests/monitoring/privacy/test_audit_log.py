import ast

import pytest
from django.db import IntegrityError, connection, transaction
from django.urls import reverse

from monitoring.accounts import phrases, team
from monitoring.audit.log import Action, record
from monitoring.audit.models import AppendOnlyError, Entry
from monitoring.privacy import accounts
from tests.catalogues import ROOT
from tests.monitoring.people import speaking
from tests.monitoring.reading import text_of


def test_an_entry_cannot_be_changed_or_removed(staff, patient):
    record(staff, Action.VIEW, patient, "Details")
    entry = Entry.objects.get()
    for attempt in (
        entry.save,
        entry.delete,
        Entry.objects.all().delete,
        lambda: Entry.objects.update(what=""),
    ):
        with pytest.raises(AppendOnlyError):
            attempt()
    for statement in ("UPDATE audit_entry SET what = ''", "DELETE FROM audit_entry"):
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
            connection.cursor().execute(statement)


def test_the_manager_sees_who_viewed_and_changed_whose_data(
    signed_in, staff, manager, patient, outsider, other_patient
):
    signed_in(outsider).get(reverse("patients:profile", args=[other_patient.id]))
    details = {"name": "Alice Moreau", "code": "R1", "room": "99", "height_cm": 160}
    signed_in(staff).post(reverse("patients:edit", args=[patient.id]), details, follow=True)
    log = text_of(signed_in(manager).get(reverse("privacy:audit", args=[patient.home_id]), {"q": "r1"}))
    assert "sam@example.org Viewed the details Alice Moreau" in log
    assert "sam@example.org Changed details: room Alice Moreau" in log
    assert outsider.email not in log


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ({"q": "moreau"}, 1),
        ({"q": "sam@"}, 2),
        ({"action": "export"}, 1),
        ({"until": "2020-01-01"}, 0),
        ({"until": "9999-12-31"}, 2),
        ({"until": "soon"}, 0),
    ],
)
def test_the_log_can_be_filtered(signed_in, staff, manager, patient, home, query, found):
    record(staff, Action.VIEW, patient, "Something")
    record(staff, Action.EXPORT, home, "Something")
    assert (
        signed_in(manager).get(reverse("privacy:audit", args=[home.id]), query).text.count("Something")
        == found
    )


def test_a_residents_page_leads_to_just_their_entries(signed_in, manager, patient, home):
    record(manager, Action.VIEW, home.patients.create(code="R11", name="Bob Novak"), "Something")
    record(manager, Action.VIEW, patient, "Something")
    page = signed_in(manager).get(reverse("privacy:audit", args=[home.id]), {"resident": patient.id})
    assert [resident for _, resident in page.context["rows"]] == [patient]


def test_downloading_the_log_is_logged_and_keeps_text_as_text(signed_in, manager, patient):
    patient.code = "=1+1"
    record(None, Action.CHANGE, patient, "Admitted")
    download = signed_in(manager).get(reverse("privacy:audit_csv", args=[patient.home_id]))
    assert [line.split(",")[1:] for line in download.getvalue().decode().splitlines()] == [
        ["who", "action", "resident", "what"],
        ["maria@example.org", "export", "", "Downloaded the audit log"],
        ["", "change", "'=1+1", "Admitted"],
    ]


@pytest.mark.parametrize("typed", ["sam@example.org", "patel sam", "samuel@"])
def test_a_search_for_a_colleague_finds_what_was_done_to_their_account(
    typed, signed_in, staff, manager, home
):
    record(staff, Action.SIGN_IN, home, "Signed in")
    team.set_roles(home, staff, ["geriatrician"], by=manager)
    accounts.change_address(staff, "samuel@example.org")
    team.set_roles(home, staff, [], by=manager)
    team.invite(home, "isam@example.org", ["staff"], by=manager)
    page = signed_in(manager).get(reverse("privacy:audit", args=[home.id]), {"q": typed})
    assert [entry.what for entry in page.context["page"]] == [
        "Removed samuel@example.org",
        "Changed their e-mail address from sam@example.org",
        "Made sam@example.org geriatrician",
        "Signed in",
    ]


def test_a_line_is_worded_for_its_reader_and_downloaded_in_english(signed_in, manager, staff, home):
    Entry.objects.create(home_id=home.id, what="Made sam@example.org staff")
    Entry.objects.create(home_id=home.id, what="Set up the home")
    team.set_roles(home, staff, ["staff", "geriatrician"], by=manager)
    client = signed_in(speaking("fr", manager))
    page = text_of(client.get(reverse("privacy:audit", args=[home.id])))
    assert "A défini les rôles pour sam@example.org : gériatre, soignant" in page
    assert "Made sam@example.org staff" in page
    assert "A créé l\u2019établissement" in page
    download = client.get(reverse("privacy:audit_csv", args=[home.id])).getvalue().decode()
    assert '"Made sam@example.org geriatrician, staff"' in download


@pytest.mark.parametrize(
    ("typed", "found"), [("zoe@hôpital.fr", 2), ("@hôpital", 2), ("email", 0), ("code", 0)]
)
def test_a_search_finds_an_address_in_coded_and_plain_lines_but_not_their_coding(
    signed_in, manager, home, typed, found
):
    Entry.objects.create(home_id=home.id, what="Invited zoe@hôpital.fr as staff")
    team.invite(home, "zoe@hôpital.fr", ["staff"], by=manager)
    page = signed_in(manager).get(reverse("privacy:audit", args=[home.id]), {"q": typed})
    assert len(page.context["rows"]) == found


def test_a_long_value_is_cut_and_its_line_keeps_its_code(home):
    record(None, Action.CHANGE, home, phrases.REMOVED(email="x" * 5000))
    what = Entry.objects.get().what
    assert (what, what.code) == (f"Removed {'x' * 400}…", "audit.colleague_removed")


def test_no_audit_line_is_a_bare_string():
    lines = [
        (f"{path.relative_to(ROOT)}:{node.lineno}", node.args[-1])
        for path in (ROOT / "monitoring").rglob("*.py")
        if "record(" in (source := path.read_text(encoding="utf-8")) or "audit(" in source
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call)
        and node.args
        and ast.unparse(node.func) in {"record", "passwords.audit"}
    ]
    assert len(lines) > 50
    assert [
        place for place, what in lines if isinstance(what, ast.Constant | ast.JoinedStr | ast.BinOp)
    ] == []
