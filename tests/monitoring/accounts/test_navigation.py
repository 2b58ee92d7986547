import pytest
from django.urls import reverse

from monitoring.accounts.access import Can
from monitoring.accounts.navigation import PAGES, Menu


def marked(client, path):
    return [link.label for link in client.get(path).context["frame"].links if link.current]


@pytest.mark.parametrize("tab", ["trends:patient", "falls:patient", "recordings:patient", "patients:profile"])
def test_every_tab_of_a_resident_lies_under_the_list_of_residents(
    signed_in, staff, geriatrician, patient, tab
):
    path = reverse(tab, args=[patient.id])
    assert marked(signed_in(staff), path) == ["Register"]
    assert marked(signed_in(geriatrician), path) == ["Residents"]


def test_other_pages_lie_under_their_own_heading(signed_in, manager, home):
    client = signed_in(manager)
    assert marked(client, reverse("recordings:upload")) == ["Upload"]
    assert marked(client, reverse("units:add", args=[home.id])) == ["Home"]


def test_every_page_of_the_table_opens_and_marks_itself(signed_in, manager, geriatrician, home, patient):
    clients = signed_in(manager), signed_in(geriatrician)
    for page in PAGES:
        owner = [patient.id] if page.menu is Menu.RESIDENT else [home.id] * page.takes_home
        frame = clients[page.can is Can.CLINICAL].get(reverse(page.route, args=owner)).context["frame"]
        links = frame.links if page.menu is Menu.MAIN else frame.tabs
        assert [link.label for link in links if link.current] == [page.label]
        assert sum(link.current for link in frame.links) == 1
