OPEN_TO = {}
# They only add.
UNVERSIONED = """
    trends:add_note trends:add_katz trends:add_reference trends:add_observation trends:add_intervention
    trends:instruct trends:instruct_from_flag trends:reference_after_stay trends:keep_reference"""
