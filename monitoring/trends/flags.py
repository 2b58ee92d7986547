"""Keeps stored flags in step with the episodes that the days show, and takes people's reviews."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

from django.db import transaction
from django.utils import timezone

from analysis.trends import Episode, Evidence, History
from analysis.trends.carrying import CarriedUsual, carried_usual
from analysis.trends.episodes import SAME_EPISODE
from analysis.trends.measures import DECLINES, FALLS, topic_of
from monitoring.accounts.models import User
from monitoring.audit.log import Action, record
from monitoring.patients.models import Patient
from monitoring.recordings.locks import lock_home
from monitoring.trends import phrases
from monitoring.trends.models import Flag, FlagEvent, Outcome, Reason, Review

What = FlagEvent.What

_VERSION_OF_FIRST_RELEASE = 2
_VERDICTS = {
    Review.ACKNOWLEDGED: (What.ACKNOWLEDGED, phrases.FLAG_ACKNOWLEDGED),
    Review.DISMISSED: (What.DISMISSED, phrases.FLAG_DISMISSED),
    Review.OPEN: (What.REOPENED, phrases.FLAG_REOPENED),
}


@dataclass(frozen=True)
class Search:
    """What the flags were looked for in."""

    versions: Mapping[date, int]
    """Each valid day's analysis version."""
    period_starts: Sequence[date]
    cause: Reason
    """What changed since the last search."""
    only_falls: bool
    """The resident's cards are being analysed again, so the other flags wait."""
    distrusted: Mapping[str, date]
    """The first day on which a series is not trusted."""


def carry_usuals(
    stored: Sequence[Flag], history: History, versions: Mapping[date, int]
) -> list[CarriedUsual]:
    """The usuals of the flags whose days were measured again without their usual days, the earliest first.

    Each is worked out once for a version, and kept on the flag, which `store_flags` saves.
    """
    carried = []
    for flag in sorted(stored, key=lambda flag: flag.raised):
        if flag.review == Review.DISMISSED and not flag.news:
            continue
        again = versions.get(flag.raised, 0) > _version(flag)
        if flag.outcome != Outcome.WITHDRAWN and (again or not flag.carried):
            usuals = filter(None, (carried_usual(history, piece, flag.raised) for piece in flag.pieces))
            flag.carried = [asdict(each) | {"day": each.day.isoformat()} for each in usuals]
        carried += [CarriedUsual(**each | {"day": date.fromisoformat(each["day"])}) for each in flag.carried]
    return carried


def store_flags(
    patient: Patient, stored: Sequence[Flag], episodes: Sequence[Episode], search: Search
) -> None:
    """A flag is never deleted: one that the days no longer show is closed with a reason, and may return."""
    found = [_fields(episode, search) for episode in episodes]
    if search.only_falls:
        stored = [flag for flag in stored if flag.topics == [FALLS]]
        found = [fields for fields in found if fields["topics"] == [FALLS]]
    matches = _match(stored, found)
    for at, fields in enumerate(found):
        if at in matches:
            _update(matches[at], fields)
        else:
            flag = Flag.objects.create(patient=patient, **fields)
            _log(flag, What.RAISED)
            if not flag.ongoing:
                _log(flag, What(flag.outcome))
    for flag in stored:
        if flag not in matches.values():
            _update(flag, _not_found(flag, found, search))


def _not_found(flag: Flag, found: Sequence[dict[str, Any]], search: Search) -> dict[str, Any]:
    """What becomes of a flag that no episode matches. One that is closed keeps its first reason."""
    held = flag.reason == Reason.UNCHECKED
    if _lost_its_baseline(flag, search.versions):
        if not (flag.ongoing or held):
            return {}
        ended = min((start for start in search.period_starts if start >= flag.since), default=None)
        outcome = Outcome.REBASED if ended else Outcome.ONGOING
        return {"outcome": outcome, "ended": ended, "reason": Reason.UNCHECKED}
    if flag.outcome in (Outcome.WITHDRAWN, Outcome.REBASED) or (flag.reason and not held):
        return {}
    reason = _reason(flag, found, search)
    if reason == Reason.REFERENCE and (not flag.ongoing or search.period_starts):
        # The decline was real against the usual that it was found with.
        return {"reason": reason} | (
            {"outcome": Outcome.REBASED, "ended": flag.until} if flag.ongoing else {}
        )
    # Software alone does not close what a doctor upheld: it goes back to them.
    doubted = reason == Reason.ANALYSIS and flag.ongoing and flag.review == Review.ACKNOWLEDGED
    return {"outcome": Outcome.WITHDRAWN, "reason": reason, "news": flag.news or doubted}


def _reason(flag: Flag, found: Sequence[dict[str, Any]], search: Search) -> Reason:
    if search.cause != Reason.DAYS:
        return search.cause
    if any(
        set(flag.topics) & set(each["topics"]) and each["since"] <= flag.raised <= each["until"]
        for each in found
    ):
        return Reason.MERGED
    if flag.topics == [FALLS]:
        return Reason.FALLS
    return Reason.ANALYSIS if search.versions.get(flag.raised, 0) > _version(flag) else Reason.DAYS


def _version(flag: Flag) -> int:
    return flag.analysis_version or _VERSION_OF_FIRST_RELEASE


def _lost_its_baseline(flag: Flag, versions: Mapping[date, int]) -> bool:
    """Its own days were analysed again and earlier ones could not be: that does not show it to be wrong."""
    now = versions.get(flag.raised, 0)
    earlier = (version for day, version in versions.items() if day < flag.raised)
    return flag.topics != [FALLS] and _version(flag) < now and any(version < now for version in earlier)


def _fields(episode: Episode, search: Search) -> dict[str, Any]:
    rebased = any(alarm.ended in search.period_starts for alarm in episode.alarms if not alarm.recovered)
    over = Outcome.RECOVERED if episode.recovered else Outcome.REBASED if rebased else Outcome.REMEASURED
    last = max(episode.alarms, key=lambda alarm: alarm.ended or date.max)
    if last.ended and last.ended == search.distrusted.get(last.first.measure):
        over = Outcome.DISTRUSTED
    return {
        "kind": episode.latest[0].kind.value,
        "since": min(episode.latest[0].since, episode.raised),
        "raised": episode.raised,
        "until": max(piece.until for piece in episode.latest),
        "ended": episode.ended,
        "outcome": over if episode.ended else Outcome.ONGOING,
        "evidence": [piece.plain() for piece in episode.latest],
        "topics": sorted({topic_of(alarm.first.measure) for alarm in episode.alarms}),
        "analysis_version": search.versions.get(episode.raised),
        "reason": "",
    }


def _match(stored: Sequence[Flag], found: Sequence[dict[str, Any]]) -> dict[int, Flag]:
    """Pairs stored flags with episodes, those raised closest together first.

    Where two flags have become one episode, the one that somebody reviewed lives on.
    """
    pairs = [(apart, at, flag) for at, fields in enumerate(found) for apart, flag in _claims(stored, fields)]
    matches: dict[int, Flag] = {}
    for _, at, flag in sorted(pairs, key=lambda pair: (not _touched(pair[2]), pair[0], pair[2].created_at)):
        if at not in matches and flag not in matches.values():
            matches[at] = flag
    return matches


def _claims(stored: Sequence[Flag], fields: dict[str, Any]) -> Iterator[tuple[int, Flag]]:
    """The flags that this episode may be, each with the days between their raising.

    A review must not pass to what its reviewer never saw: an episode that began or was found well after
    the flag, or one that had its own flag at the same time.
    """
    apart = {
        flag: abs((flag.raised - fields["raised"]).days)
        for flag in stored
        if set(flag.topics) & set(fields["topics"])
        and flag.since <= fields["until"]
        and fields["since"] <= min(flag.until, flag.raised + SAME_EPISODE)
        and fields["raised"] <= flag.until + SAME_EPISODE
    }
    for flag, days in apart.items():
        closer = (other for other in apart if apart[other] < days and other.outcome != Outcome.WITHDRAWN)
        if not any(other.since <= flag.until and flag.since <= other.until for other in closer):
            yield days, flag


def _touched(flag: Flag) -> bool:
    return flag.review != Review.OPEN or flag.shared


def _update(flag: Flag, fields: dict[str, Any]) -> None:
    if flag.review != Review.OPEN and "topics" in fields:
        reviewed = flag.reviewed_evidence
        if (fields["analysis_version"] or 0) > _version(flag) and not flag.news:
            # What was reviewed, in the new version's figures.
            again = {piece["measure"]: piece for piece in fields["evidence"] if piece["measure"] != FALLS}
            reviewed = [again.get(piece["measure"], piece) for piece in reviewed]
        fields = fields | {"news": _is_news(fields, reviewed), "reviewed_evidence": reviewed}
    changed = [name for name, value in fields.items() if getattr(flag, name) != value]
    for name in changed:
        setattr(flag, name, fields[name])
    flag.save(update_fields=[*changed, "carried"] if changed and "evidence" in fields else changed)
    if "news" in changed and flag.news and not flag.reason:
        _log(flag, What.NEWS)
    if "outcome" in changed:
        _log(flag, What(flag.outcome))


def _is_news(fields: dict[str, Any], reviewed: list[dict[str, Any]]) -> bool:
    """A review does not cover another kind of alarm, another fall, a relapse, or activity halving again."""
    seen = {each["measure"]: Evidence.from_plain(each) for each in reviewed}
    if set(fields["topics"]) - set(map(topic_of, seen)):
        return True
    pieces = [Evidence.from_plain(each) for each in fields["evidence"]]
    for falls in (piece for piece in pieces if piece.measure == FALLS):
        if falls.value > seen[FALLS].value or falls.until > seen[FALLS].until:
            return True
    head = pieces[0]
    before = seen.get(head.measure, head)
    return head.since > before.until or (head.kind in DECLINES and _share(head) < _share(before) / 2)


def _share(piece: Evidence) -> float:
    """Of its own usual, since two setups may count differently."""
    return piece.now / piece.usual.median if piece.usual and piece.usual.median else piece.now


def _log(flag: Flag, what: FlagEvent.What, by: User | None = None, note: str = "") -> None:
    reason = flag.reason if what == flag.outcome else ""
    shared_as = flag.shared_as if what == What.SHARED else {}
    FlagEvent.objects.create(
        flag=flag, what=what, by=by, note=note, reason=reason, evidence=flag.evidence, shared_as=shared_as
    )


@contextmanager
def _changing(flag: Flag) -> Iterator[None]:
    with transaction.atomic():
        lock_home(flag.patient.home_id)
        flag.refresh_from_db()
        yield
        flag.save()


def review(flag: Flag, verdict: Review, *, by: User, note: str = "") -> None:
    """Dismissing a flag also takes it back from the family."""
    what, line = _VERDICTS[verdict]
    with _changing(flag):
        flag.review, flag.news = verdict, False
        flag.reviewed_evidence = flag.evidence
        _log(flag, what, by, note)
        if flag.shared and verdict == Review.DISMISSED:
            flag.shared, flag.shared_as, flag.shared_at = False, {}, None
            _log(flag, What.UNSHARED, by)
        record(by, Action.CHANGE, flag.patient, line())


def share(flag: Flag, shared: bool, *, by: User) -> None:
    """The family reads the flag's sentence as it is now, until it is shared again or taken back."""
    with _changing(flag):
        sentence = flag.sentence
        if shared and not flag.is_shared_as_it_stands:
            flag.shared, flag.shared_as, flag.shared_at = True, sentence.plain(), timezone.now()
            _log(flag, What.SHARED, by, sentence.text)
            record(by, Action.CHANGE, flag.patient, phrases.FLAG_SHARED())
        elif flag.shared and not shared:
            flag.shared, flag.shared_as, flag.shared_at = False, {}, None
            _log(flag, What.UNSHARED, by)
            record(by, Action.CHANGE, flag.patient, phrases.FLAG_UNSHARED())
