from tests.monitoring.people import TEAM

OPEN_TO = {
    TEAM: "falls:patient falls:add falls:fall falls:confirm falls:dismiss falls:told falls:log falls:csv",
}
# It asks before it touches a known fall.
UNVERSIONED = "falls:add"
