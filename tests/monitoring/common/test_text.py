from analysis.messages import sentences
from monitoring.common.text import printable
from monitoring.recordings import phrases


def test_a_message_keeps_its_code_while_the_text_in_it_is_made_fit_and_short():
    said = printable(sentences(phrases.FILE_REMOVED(name="a\0\udc80" + "b" * 5000)))
    (inner,) = said.values["sentences"]
    assert inner.code == "card_doubt.file_removed"
    assert inner.values == {"name": "a\ufffd\ufffd" + "b" * 397 + "…"}
    assert said.endswith("b… was removed here, so the card holds its only copy.")


def test_a_long_list_in_a_message_shows_that_it_was_cut():
    assert printable(sentences(*["No."] * 1000)) == "No. " * 30 + "…"
