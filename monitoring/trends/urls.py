from datetime import date

from django.urls import path, register_converter

from monitoring.trends.views import (
    clinical,
    day,
    exports,
    flags,
    instructions,
    intervention,
    patient,
    periodic,
    report,
    residents,
)


class DateConverter:
    regex = "(?:19|2[0-9])[0-9]{2}-[0-9]{2}-[0-9]{2}"

    def to_python(self, value: str) -> date:
        return date.fromisoformat(value)

    def to_url(self, value: date | str) -> str:
        return str(value)


register_converter(DateConverter, "date")

app_name = "trends"
urlpatterns = [
    path("residents/", residents.index, name="residents"),
    path("residents/digest/", residents.digest, name="digest"),
    path("residents/reports/", report.of_unit, name="unit_report"),
    path("homes/<uuid:home_id>/reviews/", periodic.settings, name="review_settings"),
    path("residents/<uuid:patient_id>/", patient.patient, name="patient"),
    path("residents/<uuid:patient_id>/days/<date:day>/", day.day, name="day"),
    path("residents/<uuid:patient_id>/days/<date:day>/correct/", day.correct, name="correct"),
    path("corrections/<uuid:sighting_id>/undo/", day.undo_correction, name="undo_correction"),
    path("residents/<uuid:patient_id>/report/", report.of_resident, name="report"),
    path("residents/<uuid:patient_id>/days.csv", exports.days_csv, name="csv"),
    path("residents/<uuid:patient_id>/nights.csv", exports.nights_csv, name="nights_csv"),
    path("residents/<uuid:patient_id>/fhir.json", exports.fhir_bundle, name="fhir"),
    path("residents/<uuid:patient_id>/notes/add/", clinical.add_note, name="add_note"),
    path("residents/<uuid:patient_id>/katz/add/", periodic.add, name="add_katz"),
    path("residents/<uuid:patient_id>/reference-periods/add/", clinical.add_reference, name="add_reference"),
    path("residents/<uuid:patient_id>/observations/add/", clinical.add_observation, name="add_observation"),
    path("residents/<uuid:patient_id>/instructions/add/", instructions.for_resident, name="instruct"),
    path("flags/<uuid:flag_id>/instructions/add/", instructions.for_flag, name="instruct_from_flag"),
    path("instructions/<uuid:instruction_id>/done/", instructions.done, name="instruction_done"),
    path("instructions/<uuid:instruction_id>/withdraw/", instructions.withdraw, name="withdraw_instruction"),
    path("instructions/<uuid:instruction_id>/read/", instructions.read, name="read_reply"),
    path(
        "observations/<uuid:observation_id>/remove/", clinical.remove_observation, name="remove_observation"
    ),
    path(
        "residents/<uuid:patient_id>/interventions/add/", clinical.add_intervention, name="add_intervention"
    ),
    path("interventions/<uuid:intervention_id>/", intervention.before_and_after, name="intervention"),
    path("interventions/<uuid:intervention_id>/edit/", clinical.edit_intervention, name="edit_intervention"),
    path(
        "interventions/<uuid:intervention_id>/remove/",
        clinical.remove_intervention,
        name="remove_intervention",
    ),
    path("stays/<uuid:away_id>/new-reference/", clinical.reference_after_stay, name="reference_after_stay"),
    path("stays/<uuid:away_id>/keep-reference/", clinical.keep_reference, name="keep_reference"),
    path("notes/<uuid:note_id>/", clinical.edit_note, name="edit_note"),
    path("notes/<uuid:note_id>/remove/", clinical.remove_note, name="remove_note"),
    path("katz/<uuid:katz_id>/remove/", clinical.remove_katz, name="remove_katz"),
    path("reference-periods/<uuid:period_id>/remove/", clinical.remove_reference, name="remove_reference"),
    path("residents/<uuid:patient_id>/distrusted/add/", clinical.add_distrust, name="add_distrust"),
    path("distrusted/<uuid:distrust_id>/remove/", clinical.remove_distrust, name="remove_distrust"),
    path("flags/<uuid:flag_id>/", flags.flag, name="flag"),
    path("flags/<uuid:flag_id>/review/", flags.review, name="review"),
    path("flags/<uuid:flag_id>/share/", flags.share, name="share"),
]
