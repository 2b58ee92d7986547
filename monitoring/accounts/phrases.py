"""The audit log's lines about accounts, teams and settings."""

from collections.abc import Iterable

from analysis.messages import Message, phrase

SIGNED_IN = phrase("audit.signed_in", "Signed in")
WRONG_PASSWORD = phrase("audit.wrong_password", "Somebody tried a wrong password")
WRONG_CODE = phrase("audit.wrong_code", "Somebody gave the right password but a wrong code")
PASSWORD_CHANGED = phrase("audit.password_changed", "Changed their password")
PASSWORD_RESET = phrase("audit.password_reset", "Chose a new password through a link")
PASSWORD_LINK_MAILED = phrase("audit.password_link_mailed", "E-mailed a password link to {email}")
PASSWORD_LINK_MADE = phrase("audit.password_link_made", "Made a password link for {email}")
TWO_STEP_ON = phrase("audit.two_step_on", "Turned two-step sign-in on")
TWO_STEP_OFF = phrase("audit.two_step_off", "Turned two-step sign-in off")
TWO_STEP_RESET = phrase("audit.two_step_reset", "Turned two-step sign-in off for {email}")

HOME_SET_UP = phrase("audit.home_set_up", "Set up the home")
SETTINGS_CHANGED = phrase("audit.home_settings_changed", "Changed settings: {fields:commas}")
CONFLICT_SHOWN = phrase("audit.conflict_shown", "Was shown a colleague's change instead of saving")

INVITED = phrase("audit.colleague_invited", "Invited {email} as {roles:commas}")
INVITATION_WITHDRAWN = phrase("audit.colleague_invitation_withdrawn", "Withdrew the invitation of {email}")
JOINED = phrase("audit.colleague_joined", "Joined as {roles:commas}")
ROLES_SET = phrase("audit.roles_set", "Made {email} {roles:commas}")
REMOVED = phrase("audit.colleague_removed", "Removed {email}")

_ROLES = {
    "geriatrician": phrase("role.geriatrician", "geriatrician"),
    "manager": phrase("role.manager", "manager"),
    "staff": phrase("role.staff", "staff"),
}


def role_names(roles: Iterable[str]) -> list[Message]:
    return [_ROLES[role]() for role in sorted(roles)]
