from tests.monitoring.people import GERIATRICIAN, MANAGER, NOBODY, OUTSIDER, RELATIVE, TEAM

OPEN_TO = {
    (*TEAM, RELATIVE, OUTSIDER): "family:start",
    (MANAGER, GERIATRICIAN): "family:invite family:invite_again family:revoke",
    TEAM: "family:manage family:preview family:remove_message",
    (MANAGER,): "family:overview",
    (RELATIVE,): "family:summary family:weekly_email",
    NOBODY: "family:join",
}
# No resident's data.
UNAUDITED = ["family:weekly_email"]
# They add, or revoke: no later change makes a revocation wrong.
UNVERSIONED = """
    family:manage family:invite family:invite_again family:revoke family:weekly_email"""
