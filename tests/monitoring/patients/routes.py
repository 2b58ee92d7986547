from tests.monitoring.people import GERIATRICIAN, MANAGER, TEAM

OPEN_TO = {
    TEAM: """
        patients:list patients:admit patients:import patients:profile patients:edit patients:archive
        patients:away patients:back patients:edit_away patients:remove_away patients:versions
        patients:wear_consent
        devices:list devices:give devices:device devices:take_back devices:forget""",
    (MANAGER, GERIATRICIAN): "patients:restore",
    (MANAGER,): "units:list units:add units:edit units:remove",
}
# They only add.
UNVERSIONED = "patients:admit patients:import patients:away units:add devices:give"


def rows(patient, by, text):
    patient.home.units.update(name=text, contact_name=text, contact_phone=text)
    return {}
