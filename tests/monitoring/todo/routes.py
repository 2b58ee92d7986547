from tests.monitoring.people import OUTSIDER, TEAM

OPEN_TO = {
    (*TEAM, OUTSIDER): "todo:list",
    TEAM: "todo:observe",
}
# It only adds.
UNVERSIONED = "todo:observe"
