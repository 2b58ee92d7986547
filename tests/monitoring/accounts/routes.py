from tests.monitoring.people import MANAGER, NOBODY, OUTSIDER, PEOPLE, RELATIVE, TEAM

OPEN_TO = {
    PEOPLE: "accounts:sign_in accounts:code accounts:forgot",
    (*TEAM, RELATIVE, OUTSIDER): """
        start accounts:profile accounts:password accounts:session accounts:sign_out accounts:two_step
        accounts:two_step_off accounts:language""",
    (MANAGER, OUTSIDER): "home:add",
    TEAM: "accounts:switch_home",
    (MANAGER,): """
        home:people home:person home:remove home:reset_password home:reset_two_step home:withdraw
        home:settings""",
    NOBODY: "accounts:setup accounts:join accounts:reset",
}
# No resident's data.
UNAUDITED = ["accounts:two_step", "accounts:language"]
# They act on accounts and links, not on what somebody wrote. The roles form carries the roles that it saw.
UNVERSIONED = """
    accounts:switch_home home:people home:person home:remove home:reset_password home:reset_two_step
    home:withdraw"""
