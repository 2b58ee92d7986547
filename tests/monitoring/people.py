"""The kinds of person in each app's `routes.py`.

The outsider holds every role in another home, so an address that names no home shows them their own.
"""

MANAGER, GERIATRICIAN, STAFF, RELATIVE, OUTSIDER, SIGNED_OUT = PEOPLE = (
    "manager", "geriatrician", "staff", "relative", "outsider", "signed out"
)  # fmt: skip
TEAM = (MANAGER, GERIATRICIAN, STAFF)

NOBODY = ()
"""For addresses that are walked with a made-up secret. Their own tests use real ones."""


def speaking(language, person_or_home):
    person_or_home.language = language
    person_or_home.save(update_fields=["language"])
    return person_or_home
