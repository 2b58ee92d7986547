"""Alike homes on one real server. The same card goes to one undisturbed, and to another through a fault."""

from dataclasses import dataclass
from uuid import UUID

from tests.support.server import Server
from tests.support.staff import Person
from tests.support.waiting import wait_until

EMAIL, PASSWORD = "manager@example.org", "a long test password"
COUNTED = "See the days"
# The defaults are 60 and 15.
QUICK = {"AUTONOMY_LEASE_S": "3", "AUTONOMY_SWEEP_INTERVAL_S": "1"}


@dataclass
class Resident:
    server: Server
    staff: Person
    home_id: str
    id: str

    def begin(self, card):
        return self.staff.begin(card, self.home_id, self.id)

    def upload(self, card):
        return self.begin(card).finish()

    def _rows(self, table, order):
        return self.server.query(
            f"SELECT * FROM {table} WHERE patient_id = '{UUID(self.id).hex}' ORDER BY {order}"
        )

    @property
    def recordings(self):
        return self._rows("recordings_recording", "created_at")

    @property
    def results(self):
        """Every column of every day, and the falls."""
        days = [day | {"id": None, "patient_id": None} for day in self._rows("recordings_day", "date")]
        return days, [fall["occurred_at"] for fall in self._rows("falls_fall", "occurred_at")]

    def settled(self):
        """Their recordings, once none is on its way."""

        def at_rest():
            recordings = self.recordings
            return not any(each["state"] in {"queued", "running"} for each in recordings) and recordings

        return wait_until(at_rest, "the analysis to end")

    def final_results(self):
        assert {(each["state"], each["message"]) for each in self.settled()} == {("done", "")}
        days, falls = self.results
        assert sum(day["steps"] or 0 for day in days) > 0
        return days, falls

    def wait_mid_card(self, attempt=1):
        """Until a worker has opened the card and is analysing it."""

        def analysing():
            (recording,) = self.recordings
            assert recording["state"] in {"queued", "running"}, "It ended before the fault."
            return (
                recording["state"] == "running" and recording["attempts"] == attempt and recording["format"]
            )

        wait_until(analysing, "the analysis to begin", every_s=0.02)


def make_homes(server, count):
    """One resident in each, and one manager for them all."""
    ids = server.python(f"""
        from monitoring.accounts.models import Home, Membership, Role, User
        from monitoring.patients.models import Patient

        user = User.objects.create_user({EMAIL!r}, {PASSWORD!r}, name="Manager")
        result = []
        for number in range({count}):
            home = Home.objects.create(name=f"Home {{number}}", time_zone="Europe/Paris")
            Membership.objects.create(user=user, home=home, role=Role.MANAGER)
            patient = Patient.objects.create(home=home, code=f"R{{number}}", name="Résident", height_cm=165)
            result.append([home.id, patient.id])
    """)
    staff = Person(server.url, EMAIL, PASSWORD)
    return [Resident(server, staff, home_id, patient_id) for home_id, patient_id in ids]


def undisturbed(resident, *cards):
    """The results of these cards, uploaded one after the other with nothing in their way."""
    for card in cards:
        resident.upload(card)
        resident.settled()
    return resident.final_results()
