from tests.monitoring.people import GERIATRICIAN, MANAGER, OUTSIDER, TEAM

OPEN_TO = {
    (GERIATRICIAN, OUTSIDER): "trends:residents trends:digest trends:unit_report",
    (MANAGER,): "trends:review_settings",
    TEAM: """
        trends:patient trends:day trends:add_observation trends:instruction_done trends:correct
        trends:undo_correction""",
    (GERIATRICIAN, MANAGER): "trends:remove_observation",  # the manager wrote it
    (GERIATRICIAN,): """
        trends:report trends:csv trends:fhir trends:flag trends:review trends:share trends:add_note
        trends:edit_note trends:remove_note trends:add_katz trends:remove_katz trends:add_reference
        trends:remove_reference trends:instruct trends:instruct_from_flag trends:withdraw_instruction
        trends:read_reply trends:add_intervention trends:intervention trends:edit_intervention
        trends:add_distrust trends:remove_distrust
        trends:remove_intervention trends:reference_after_stay trends:keep_reference trends:nights_csv""",
}
# They only add. A correction names the rest that it saw.
UNVERSIONED = """
    trends:add_distrust trends:correct
    trends:add_note trends:add_katz trends:add_reference trends:add_observation trends:add_intervention
    trends:instruct trends:instruct_from_flag trends:reference_after_stay trends:keep_reference"""
