from django.urls import include, path

from monitoring.patients.views import away, devices, imports, residents, units, versions

_patients = [
    path("homes/<uuid:home_id>/register/", residents.index, name="list"),
    path("homes/<uuid:home_id>/register/admit/", residents.admit, name="admit"),
    path("homes/<uuid:home_id>/register/import/", imports.import_list, name="import"),
    path("residents/<uuid:patient_id>/details/", residents.profile, name="profile"),
    path("residents/<uuid:patient_id>/details/edit/", residents.edit, name="edit"),
    path("residents/<uuid:patient_id>/consent-to-wear/", residents.wear_consent, name="wear_consent"),
    path("residents/<uuid:patient_id>/changes/", versions.index, name="versions"),
    path("residents/<uuid:patient_id>/archive/", residents.archive, name="archive"),
    path("residents/<uuid:patient_id>/restore/", residents.restore, name="restore"),
    path("residents/<uuid:patient_id>/away/", away.leave, name="away"),
    path("stays/<uuid:away_id>/", away.edit, name="edit_away"),
    path("stays/<uuid:away_id>/end/", away.come_back, name="back"),
    path("stays/<uuid:away_id>/remove/", away.remove, name="remove_away"),
]
_units = [
    path("homes/<uuid:home_id>/units/", units.index, name="list"),
    path("homes/<uuid:home_id>/units/add/", units.add, name="add"),
    path("units/<uuid:unit_id>/", units.edit, name="edit"),
    path("units/<uuid:unit_id>/remove/", units.remove, name="remove"),
]
_devices = [
    path("homes/<uuid:home_id>/sensors/", devices.index, name="list"),
    path("homes/<uuid:home_id>/sensors/give/", devices.give, name="give"),
    path("sensors/<uuid:device_id>/", devices.device, name="device"),
    path("assignments/<uuid:assignment_id>/end/", devices.take_back, name="take_back"),
    path("assignments/<uuid:assignment_id>/remove/", devices.forget, name="forget"),
]

urlpatterns = [
    path("", include((_patients, "patients"))),
    path("", include((_units, "units"))),
    path("", include((_devices, "devices"))),
]
