from analysis.detectors import all_detectors
from analysis.detectors.findings import Findings
from analysis.events import Events, Label
from monitoring.recordings.detectors import DETECTORS
from monitoring.recordings.models import Recording
from tests.monitoring.cards import HOUR, days_of, store
from tests.monitoring.reading import text_of


def test_a_cards_page_compares_the_detectors_over_the_hours_of_a_day(signed_in, staff, patient):
    second_day = 24 * HOUR
    walks = Events.of(
        [(HOUR, HOUR + 4, Label.WALK), (second_day + 6 * HOUR, second_day + 7.5 * HOUR, Label.WALK)]
    )
    patterns = Events.of([(8 * HOUR, 8.5 * HOUR, Label.FLAT), (8.5 * HOUR, 8.75 * HOUR, Label.STAIRS_DOWN)])
    detectors = {
        "dwt": Findings((Label.WALK,), walks),
        "patterns": Findings((Label.FLAT, Label.STAIRS_DOWN), patterns),
        "posture": Findings((Label.SIT,), unmet="needs a thigh sensor"),
    }
    url = store(patient, days_of(2), detectors=detectors).get_absolute_url()
    Recording.objects.update(simulated=False)
    client = signed_in(staff)
    first, second = (client.get(url, {"day": day}) for day in ("soon", "2025-03-11"))

    def walking(page):
        return [(lane.total, lane.paths["walk"]) for lane in page.context["comparison"].groups["Walking"]]

    assert [total for total, _ in walking(first)] == ["1 h 00 min", "4 s", "45 min"]
    assert walking(first)[1][1] == "M12,24v-3h1V24z"  # at 01:00, and tall enough to see
    total, bars = walking(second)[1]
    assert (total, bars.count("v-24"), bars[:4]) == ("1 h 30 min", 18, "M72,")
    assert "Barralon (discrete wavelets) Finds walking by its share" in text_of(first)
    assert "Vermeiren (posture) did not run: needs a thigh sensor." in text_of(first)


def test_every_detector_has_a_title_and_a_purpose():
    assert {detector.name for detector in all_detectors()} == set(DETECTORS)
