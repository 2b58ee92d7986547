from django.urls import path

from monitoring.checks import views

app_name = "checks"

urlpatterns = [
    path("homes/<uuid:home_id>/agreement/", views.of_home, name="home"),
    path("homes/<uuid:home_id>/bedside/", views.choose, name="choose"),
    path("residents/<uuid:patient_id>/checks/", views.of_patient, name="patient"),
    path("residents/<uuid:patient_id>/checks/now/", views.bedside, name="bedside"),
    path("residents/<uuid:patient_id>/checks/add/", views.add, name="add"),
    path("checks/<uuid:check_id>/", views.change, name="change"),
    path("checks/<uuid:check_id>/remove/", views.remove, name="remove"),
]
