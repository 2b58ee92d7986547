from django.urls import path

from monitoring.privacy.views import account, audit_log, home, record

app_name = "privacy"

urlpatterns = [
    path("residents/<uuid:patient_id>/record/", record.export, name="export"),
    path("residents/<uuid:patient_id>/erase/", record.erase, name="erase"),
    path("homes/<uuid:home_id>/audit/", audit_log.log, name="audit"),
    path("homes/<uuid:home_id>/audit.csv", audit_log.download, name="audit_csv"),
    path("homes/<uuid:home_id>/tables/", home.export, name="export_home"),
    path("homes/<uuid:home_id>/retention/", home.retention, name="retention"),
    path("homes/<uuid:home_id>/access/", home.review_access, name="review_access"),
    path("homes/<uuid:home_id>/delete/", home.delete, name="delete_home"),
    path("account/email/", account.change_email, name="change_email"),
    path("account/email/<token>/", account.confirm_email, name="confirm_email"),
    path("account/close/", account.close, name="close_account"),
]
