from django.urls import include, path

from monitoring.recordings.views import card_round, correct, recording, swap, upload

app_name = "recordings"

_of_recording = [
    path("", recording.detail, name="recording"),
    path("answer/", recording.answer, name="answer"),
    path("resident/", correct.resident, name="move"),
    path("clock/", correct.clock, name="clock"),
    path("reading/", correct.reading, name="reading"),
    path("ignored/add/", correct.ignore, name="ignore"),
    path("ignored/<uuid:stretch_id>/remove/", correct.stop_ignoring, name="stop_ignoring"),
    path("accept/", correct.accept, name="accept"),
    path("retry/", correct.retry, name="retry"),
    path("delete/", correct.delete, name="delete"),
]

urlpatterns = [
    path("upload/", upload.upload, name="upload"),
    path("homes/<uuid:home_id>/uploads/", upload.begin, name="begin"),
    path("homes/<uuid:home_id>/round/", card_round.refresh, name="round"),
    path("assignments/<uuid:assignment_id>/swap/", swap.swap, name="swap"),
    path("assignments/<uuid:assignment_id>/no-card/", swap.no_card, name="no_card"),
    path("uploads/<uuid:batch_id>/", upload.batch, name="batch"),
    path("uploads/files/<uuid:file_id>/", upload.chunk, name="chunk"),
    path("residents/<uuid:patient_id>/cards/", recording.of_patient, name="patient"),
    path("recordings/<uuid:recording_id>/", include(_of_recording)),
]
