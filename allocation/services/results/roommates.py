"""Who lives with whom after publication, and what a correction would do to that."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from allocation.models import Offer, Participant, Round
from allocation.services.common.bulk import having
from allocation.services.common.chains import holdings
from allocation.services.setup.sharing import may_share
from allocation.text.english import listed


def occupants(round_: Round, room_keys: Collection[str] | None = None) -> defaultdict[str, list[Participant]]:
    """Those with a bed or an open offer, from any round of the chain, by the room's key."""
    held = holdings(round_).exclude(Offer.overdue("offer__")).select_related("offer__participant").order_by("slot")
    found = defaultdict(list)
    for holding in held.exclude(offer__bed=None) if room_keys is None else having(held, "space", room_keys):
        found[holding.space].append(holding.offer.participant)
    return found


def roommates_of(offer: Offer) -> list[Participant]:
    if not (offer.bed and offer.held_house_id):
        return []
    room = offer.bed.room.key
    return sorted(
        (one for one in occupants(offer.participant.round, [room])[room] if one.pk != offer.participant_id), key=str
    )


def get_on(round_: Round, people: Collection[Participant]) -> bool:
    """Whether the round's rules let them have one room."""
    groups = {one.group_id for one in people}
    return (len(groups) == 1 and None not in groups) or may_share(round_, people)


def breaches(round_: Round, moved: Collection[Offer]) -> Iterator[tuple[Participant, str]]:
    """The rules that these moves, which the ledger holds already, would break."""
    inside = occupants(round_, {offer.bed.room.key for offer in moved if offer.bed})
    for offer in moved:
        person = offer.participant
        if offer.bed and not get_on(round_, people := inside[offer.bed.room.key]):
            others = listed([str(one) for one in people if one != person])
            yield person, f"{person} would share {offer.bed.room} with {others}, against the rule on {round_.share_by}."
        if person.group_id and not _is_together(person.group_id):
            yield person, f"{person} would be apart from their group."


def _is_together(group_id: int) -> bool:
    """Those of its members who have beds are in one room, or fill rooms of one house."""
    offers = list(Offer.objects.filter(participant__group=group_id, holding__isnull=False).select_related("bed__room"))
    rooms = {offer.bed.room for offer in offers if offer.bed}
    fill_them = len(rooms) < 2 or sum(room.beds.exclude(state="closed").count() for room in rooms) == len(offers)
    return len({offer.house_id for offer in offers}) < 2 and fill_them
