"""What being in a group, or leaving one, means for someone. Pages and mails use the same sentences."""

from collections.abc import Sequence

from allocation.models import House, Participant
from allocation.services.setup.parties import Party
from allocation.text.english import listed


def bed_sentence(party: Party, person: Participant) -> str:
    if not (party.is_group and (person.is_tenant or party.home)):
        return ""
    own = person.home_bed or person.home
    if party.stake(person) == Participant.Stake.FALLBACK:
        return (
            f"You keep your bed in {own} if the group gets nothing. If it gets any room that it ranks, you move there "
            "with it, and that is binding."
        )
    if party.stake(person) == Participant.Stake.GIVEN_UP:
        when = (
            "While the group has its ranking" if party.members[0].ranking else "As soon as any member saves a ranking"
        )
        return f"{when}, you give up your bed in {own}, even if the group gets nothing."
    bed = next((one.home_bed for one in party.members if one.is_tenant and one.home_bed), None)
    room = bed.room if bed else party.home
    if all(one.is_tenant for one in party.members):
        return f"The group keeps {room}, or gets a room that it ranks at least as high. A move is binding for everyone."
    return (
        f"As things stand, {room} has a bed for everyone. Once the group has saved an answer, it is sure of that room "
        "or of one that it ranks at least as high."
    )


def ranking_sentence(party: Party, houses: Sequence[House]) -> str:
    """`houses` are those that it ranks."""
    if (ranking := party.members[0].ranking) is None:
        return (
            "The group has no ranking yet, and no member's own answer counts while they are in it. "
            "One of you must rank rooms for all."
        )
    if not (lost := [house.name for house in houses if not party.may_have(house)]):
        return "The group's ranking stands. Check it: any member can change it."
    if len(lost) == len(houses) and not (ranking.anything_else or party.home):
        return "Nothing in the group's ranking is open to this group. One of you must rank again, or it gets no room."
    return f"The group cannot have {listed(lost, 'or', 8)}, so the draw skips that. The rest of its ranking stands."


def tier_sentence(party: Party, person: Participant) -> str:
    sentence = (
        f"The group is in priority tier {party.tier}. Alone, you are in tier {person.tier}. Tier 1 is served first."
    )
    return sentence * (party.tier != person.tier)


def own_answer_sentence(person: Participant) -> str:
    if person.ranking and person.intent:
        return "Your own earlier answer counts again. Please check it."
    if person.is_tenant:
        return "You have no answer of your own. Unless you send one, you keep your room."
    return "You have no answer of your own. Please rank rooms before the deadline."
