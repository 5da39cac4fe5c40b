"""Who may share a room with whom."""

from collections.abc import Collection

from allocation.formats.cells import comparable
from allocation.models import Participant, Round

_ANYONE = "anyone"


def stated_value(round_: Round, person: Participant) -> str:
    """Theirs of the round's sharing attribute, whatever its letter case. Empty if they have none."""
    return comparable(person.attributes.get(round_.share_by, ""))


def sharing_value(round_: Round, person: Participant, roommates: Collection[Participant] = ()) -> str:
    """Equal for those who may share. Opting for anyone counts only if one's present roommates do too.

    A missing value matches nobody's.
    """
    if not round_.share_by:
        return ""
    if all(one.shares_with_anyone for one in (person, *roommates)):
        return _ANYONE
    return f"value {value}" if (value := stated_value(round_, person)) else f"person {person.key}"


def may_share(round_: Round, people: Collection[Participant]) -> bool:
    return len({sharing_value(round_, person, people) for person in people}) <= 1


def without_a_value(round_: Round) -> list[Participant]:
    if not round_.share_by:
        return []
    people = round_.participants.filter(is_withdrawn=False, shares_with_anyone=False)
    return [person for person in people if not stated_value(round_, person)]


def sharing_sentence(round_: Round) -> str:
    if not round_.share_by:
        return "The draw can put anyone with anyone in a shared room."
    return f"Outside your own group, the draw puts you in a room only with people of the same {round_.share_by}."
