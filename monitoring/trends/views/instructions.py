"""A geriatrician gives an instruction, anyone on the team replies, and the geriatrician reads the reply."""

from datetime import timedelta
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from monitoring.accounts.access import Can, fetch, user_of
from monitoring.accounts.editing import edits
from monitoring.audit.log import Action, record
from monitoring.common.pages import posted
from monitoring.common.redirects import redirect_back, return_address
from monitoring.patients.access import get_patient
from monitoring.patients.models import Patient
from monitoring.trends import entries, instructions, phrases
from monitoring.trends.forms import InstructionForm, ReplyForm
from monitoring.trends.models import Flag, Instruction, Observation
from monitoring.trends.views import rounds
from monitoring.trends.views.form_pages import resident_form_page

USUALLY_DUE_IN = timedelta(days=2)
_INSTRUCTIONS = Instruction.objects.select_related("patient__home", "author", "done_by")


def for_resident(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    return _give(request, get_patient(request, patient_id, Can.CLINICAL), None)


def for_flag(request: HttpRequest, flag_id: UUID) -> HttpResponse:
    flag = fetch(request, Flag.objects.select_related("patient__home"), Can.CLINICAL, id=flag_id)
    return _give(request, flag.patient, flag)


def _give(request: HttpRequest, patient: Patient, flag: Flag | None) -> HttpResponse:
    instruction = Instruction(patient=patient, flag=flag, due=patient.home.today() + USUALLY_DUE_IN)
    form = InstructionForm(posted(request), instance=instruction)
    if form.is_valid():
        instructions.give(instruction, by=user_of(request))
        messages.success(request, _("The instruction is on To do."))
        return redirect_back(request, patient.get_absolute_url())
    intro = _("It waits on To do until someone marks it done, with a reply. The whole team can read it.")
    return resident_form_page(request, patient, form, _("Give an instruction"), intro, _("Send to To do"))


@edits(_INSTRUCTIONS, Can.VIEW, anyway=gettext_lazy("Keep my reply as an observation"))
def done(request: HttpRequest, instruction: Instruction) -> HttpResponse:
    patient, user, form = instruction.patient, user_of(request), ReplyForm(posted(request))
    if not form.is_valid():
        record(user, Action.VIEW, patient, phrases.INSTRUCTION_VIEWED())
        context = {"patient": patient, "instruction": instruction, "form": form}
        back = return_address(request, patient.get_absolute_url())
        return render(request, "trends/reply.html", context | {"next": back})
    reply = form.cleaned_data["reply"]
    if instructions.mark_done(instruction, reply, by=user) or instruction.reply == reply:
        messages.success(request, _("Done. The geriatrician will see your reply."))
    else:
        entries.save(Observation(patient=patient, date=patient.home.today(), text=reply), by=user)
        words = _("This instruction was already done or withdrawn. Your reply is kept as an observation.")
        messages.warning(request, words)
    return redirect_back(request, patient.get_absolute_url())


@require_POST
@edits(_INSTRUCTIONS, Can.CLINICAL, anyway=None)
def withdraw(request: HttpRequest, instruction: Instruction) -> HttpResponse:
    if instructions.withdraw(instruction, by=user_of(request)) or instruction.withdrawn_at:
        messages.success(request, _("The instruction is withdrawn."))
    else:
        messages.warning(request, _("This instruction has already been done."))
    return redirect_back(request, instruction.patient.get_absolute_url())


@require_POST
@edits(_INSTRUCTIONS, Can.CLINICAL, anyway=gettext_lazy("Mark as read"))
def read(request: HttpRequest, instruction: Instruction) -> HttpResponse:
    instructions.mark_read(instruction, by=user_of(request))
    back = return_address(request, instruction.patient.get_absolute_url())
    rounds.keep_order(request, instruction.patient, back)
    return redirect(back)
