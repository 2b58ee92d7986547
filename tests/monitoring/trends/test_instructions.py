"""What passes between the geriatrician and the care staff."""

import pytest
from django.urls import reverse
from django.utils import timezone

from monitoring.audit.models import Entry
from monitoring.trends.flags import review
from monitoring.trends.models import Flag, Instruction, Review
from monitoring.trends.presenters.staff import staff_sentence
from tests.monitoring.forms import form_in
from tests.monitoring.trends.lives import ago, fall_ill, spelt


@pytest.fixture
def instruction(patient, geriatrician):
    return patient.instructions.create(author=geriatrician, text="Take her pulse.", due=ago(patient, 0))


def post(client, route, row, **data):
    return client.post(reverse(f"trends:{route}", args=[row.id]), data)


def test_an_instruction_from_a_flag_waits_until_it_is_done_and_its_reply_is_read(
    doctor, patient, staff, signed_in
):
    flag = fall_ill(patient)
    for _ in range(2):  # a double click
        post(doctor, "instruct_from_flag", flag, text="Take her pulse.", due=ago(patient, -1))
    instruction = Instruction.objects.waiting().get(flag=flag)
    nurse = signed_in(staff)
    assert "required" in post(nurse, "instruction_done", instruction, reply=" ").text
    assert post(nurse, "instruction_done", instruction, reply="88, regular", next="/todo/").url == "/todo/"
    assert not Instruction.objects.waiting()
    assert Instruction.objects.unread().values_list("reply", "done_by").get() == ("88, regular", staff.id)
    post(doctor, "read_reply", instruction, version=Instruction.objects.get().version)
    assert not Instruction.objects.unread()
    assert list(Entry.objects.filter(action="change").order_by("id").values_list("what", flat=True)) == [
        "Gave an instruction",
        "Marked an instruction as done",
        "Read the reply to an instruction",
    ]


def test_an_instruction_cannot_be_due_in_the_past(doctor, patient):
    assert "This day has passed" in post(doctor, "instruct", patient, text="x", due=ago(patient, 1)).text
    assert not Instruction.objects.exists()


@pytest.mark.parametrize("first", ["instruction_done", "withdraw_instruction"])
def test_a_reply_that_comes_second_is_kept_as_an_observation(first, doctor, instruction, staff, signed_in):
    post(doctor, first, instruction, reply="72")
    form_in(post(signed_in(staff), "instruction_done", instruction, reply="110, irregular")).send()
    instruction.refresh_from_db()
    assert instruction.reply == ("72" if first == "instruction_done" else "")
    assert instruction.patient.observations.get(author=staff).text == "110, irregular"


def test_what_is_done_cannot_be_withdrawn(doctor, instruction):
    post(doctor, "instruction_done", instruction, reply="72")
    post(doctor, "withdraw_instruction", instruction)
    assert Instruction.objects.unread().get().withdrawn_at is None


def test_staff_read_of_a_drop_before_any_review_and_until_it_is_dismissed(patient, geriatrician):
    flag = fall_ill(patient)
    assert [staff_sentence(each) for each in Flag.objects.to_watch()] == [
        f"Walking less since {spelt(ago(patient, 7))}: 16 min a day, usually 40 min."
    ]
    review(flag, Review.DISMISSED, by=geriatrician, note="The sensor was loose.")
    assert not Flag.objects.to_watch()


def test_marking_a_reply_as_read_keeps_the_round(doctor, home, geriatrician):
    residents = [home.patients.create(code=name, name=name) for name in ("Ann", "Bob", "Cy")]
    done = {"author": geriatrician, "done_by": geriatrician, "done_at": timezone.now(), "reply": "Done"}
    first, *_ = (each.instructions.create(due=ago(each, 0), **done) for each in residents)
    form = form_in(doctor.get("/residents/"), reverse("trends:read_reply", args=[first.id]))
    order = doctor.session["round"]
    resumed = doctor.get(form.send().url).context["resumed"]
    assert (resumed.patient, resumed.following) == tuple(residents[:2])
    assert doctor.session["round"] == order
