from tests.monitoring.people import MANAGER, NOBODY, OUTSIDER, RELATIVE, TEAM

OPEN_TO = {
    (MANAGER,): """
        privacy:audit privacy:audit_csv privacy:export privacy:erase privacy:retention privacy:review_access
        privacy:delete_home privacy:export_home""",
    (*TEAM, RELATIVE, OUTSIDER): "privacy:change_email privacy:close_account",
    NOBODY: "privacy:confirm_email",
}
# They take all of a record or a home. The review of access carries the list that it saw.
UNVERSIONED = "privacy:export privacy:export_home privacy:erase privacy:review_access privacy:delete_home"
