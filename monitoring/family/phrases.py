"""This app's lines in the audit log."""

from analysis.messages import phrase

VIEWED_FAMILY_SUMMARY = phrase("audit.viewed_family_summary", "Viewed the family summary")
VIEWED_RELATIVES = phrase("audit.viewed_relatives", "Viewed the relatives and messages")
INVITED_RELATIVE = phrase(
    "audit.invited_relative", "Invited the relative {email}, with the resident's consent"
)
INVITED_RELATIVE_BY_PROXY = phrase(
    "audit.invited_relative_by_proxy", "Invited the relative {email}, with the proxy's consent"
)
ACCEPTED_FAMILY_INVITATION = phrase(
    "audit.accepted_family_invitation", "Accepted the invitation to read the summary"
)
REVOKED_RELATIVE = phrase("audit.revoked_relative", "Revoked the access of the relative {email}")
WROTE_TO_FAMILY = phrase("audit.wrote_to_family", "Wrote to the family")
REMOVED_FAMILY_MESSAGE = phrase("audit.removed_family_message", "Removed a message to the family")
