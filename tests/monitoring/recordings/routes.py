from tests.monitoring.people import OUTSIDER, TEAM

OPEN_TO = {
    (*TEAM, OUTSIDER): "recordings:upload",
    TEAM: """
        recordings:begin recordings:batch recordings:chunk recordings:patient recordings:recording
        recordings:answer recordings:move recordings:clock recordings:reading recordings:ignore
        recordings:stop_ignoring recordings:retry recordings:accept recordings:round recordings:delete
        recordings:swap recordings:no_card""",
}
# Part of an upload that was recorded when it began.
UNAUDITED = ["recordings:chunk"]
# These add a row, remove one that nobody wrote, or check for themselves that the question is still open.
UNVERSIONED = """
    recordings:begin recordings:answer recordings:ignore recordings:stop_ignoring recordings:retry
    recordings:accept recordings:no_card devices:give"""
