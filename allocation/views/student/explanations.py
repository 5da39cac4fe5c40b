"""One person's odds as bars, each with a sentence on why it is what it is.

Every sentence follows from the person's row and the houses' totals. A tier's turn is a clock that runs from 0 to 100%.
They collect chance from their best class that is left, so their cumulative chance is the time at which a class ran out.
"""

from dataclasses import dataclass
from fractions import Fraction

from allocation.models import Odds, Participant, Round, Snapshot, natural_order
from allocation.services.draw.odds import ClassChance, HouseChance, PersonalOdds
from allocation.services.setup.parties import party_of
from allocation.text.chances import chance
from allocation.text.english import choice_label, counted, listed
from allocation.views.charts import Bar
from allocation.views.house_names import any_of, counted_houses

MOST_UNNEEDED_BARS = 3


@dataclass(frozen=True)
class _Setting:
    round: Round
    home_id: int | None
    is_published: bool
    is_silent_applicant: bool
    follows_a_tier: bool
    has_tenants: bool
    is_group: bool
    has_uses: bool


def odds_bars(odds: PersonalOdds, has_uses: bool = False) -> list[Bar]:
    setting = _setting(odds.participant, has_uses)
    needed = [tie for tie in odds.classes if tie.cumulative - tie.chance < 1]
    unneeded = odds.classes[len(needed) :]
    bars = [_bar(tie, setting, _why(tie, setting)) for tie in needed]
    if len(unneeded) > MOST_UNNEEDED_BARS:
        note = "You will not need them: you are sure of a better choice."
        bars.append(Bar(f"Your other {len(unneeded):,} choices", 0, "0%", note=note))
    else:
        bars += [_bar(tie, setting, "You will not need this: you are sure of a better choice.") for tie in unneeded]
    if odds.fallback:
        bars.append(
            Bar("Your own bed", odds.fallback, chance(odds.fallback), note="You keep it if the group gets nothing.")
        )
    if odds.unassigned:
        if odds.unassigned < 1:
            note = f"Everything that you would accept had run out by {chance(1 - odds.unassigned)}. This is the rest."
        else:
            note = "Nothing that you would accept had a bed left for you."
        bars.append(Bar("No room", odds.unassigned, chance(odds.unassigned), tone="warn", note=note))
    return bars


def _setting(person: Participant, has_uses: bool) -> _Setting:
    first_tier = Snapshot.objects.values_list("tier_counts", flat=True).get(round=person.round_id)[0][0]
    summary = Odds.objects.values_list("summary", flat=True).get(round=person.round_id)
    is_silent = not person.is_tenant and person.intent is None
    party = party_of(person)
    return _Setting(
        round=person.round,
        home_id=party.home.pk if party.home and not person.stake else None,
        is_published=person.round.state == Round.State.PUBLISHED,
        is_silent_applicant=is_silent,
        follows_a_tier=person.tier > first_tier,
        has_tenants=summary["tenants"] > 0,
        is_group=party.is_group,
        has_uses=has_uses,
    )


def _bar(tie: ClassChance, setting: _Setting, note: str) -> Bar:
    if tie.rank is None:
        label = "Any room that was left" if setting.is_silent_applicant else "Anything else"
    elif tie.houses:
        is_home = [house.house.pk for house in tie.houses] == [setting.home_id]
        home = "Your room at the time" if setting.is_published else "Your room"
        names = any_of([one.house for one in tie.houses], setting.round, 3)
        label = f"{home if is_home else choice_label(tie.rank)}: {names}"
    else:
        label = choice_label(tie.rank)
    return Bar(label, tie.chance, chance(tie.chance), note=note)


def _why(tie: ClassChance, setting: _Setting) -> str:
    if tie.rank is None:
        return _why_the_rest(tie, setting)
    if any(house.house.pk == setting.home_id for house in tie.houses):
        promised = "Your own room" if len(tie.houses) == 1 else "Your own room, or one that you ranked equal to it,"
        kept, get = ("was kept", "got") if setting.is_published else ("is kept", "get")
        return f"{promised} {kept} for you" + ("." if tie.chance == 1 else f" in case you {get} nothing better.")
    if not tie.houses and setting.is_group:
        return "Your group does not fit what it ranked here, or not every member may have it, so it was skipped."
    if not tie.houses:
        return "The roster does not show you as meeting the requirements of what you ranked here, so it was skipped."
    with_beds = [house for house in tie.houses if house.beds]
    sentences = [_how_it_went(tie, with_beds, setting)] if with_beds else []
    if closed := [house for house in tie.houses if house.house.is_closed]:
        sentences.append(f"{_names(closed)} closed before the draw.")
    if reserved := [house for house in tie.houses if not house.beds and not house.house.is_closed]:
        sentences.append(f"{_names(reserved)} had no beds in this draw.")
    return " ".join(sentences)


def _how_it_went(tie: ClassChance, houses: list[HouseChance], setting: _Setting) -> str:
    is_one = len(houses) == 1
    several = counted_houses([house.house for house in houses], setting.round)
    subject = houses[0].house.name if is_one else f"These {several}"
    beds = f"{'its' if is_one else 'their'} {_beds(sum(house.beds for house in houses))}"
    if tie.cumulative == 1:
        sure_of = "it" if is_one else "one of them"
        lasted = subject if is_one else f"At least one of these {several}"
        return f"{lasted} lasted to the end, so you are sure of {sure_of}{'' if tie.chance == 1 else ' or better'}."
    if setting.has_uses:  # The houses' totals say nothing of the rooms that one use had.
        like = "groups like yours" if setting.is_group else "individuals who may share with you"
        if tie.chance:
            return f"The rooms here that were set aside for {like} ran out at {chance(tie.cumulative)}."
        return f"No room here was set aside for {like}, or none had a bed left when you came to it."
    if tie.chance:
        ran_out = subject if is_one else f"The last of these {several}"
        return f"{ran_out} ran out at {chance(tie.cumulative)}; {_demand(houses)}."
    if tie.cumulative:
        came = f"you came to {'it' if is_one else 'them'}, at {chance(tie.cumulative)}"
        return f"{subject} had run out by the time {came}; {_demand(houses)}."
    if not setting.follows_a_tier:
        return f"{subject} had nothing to spare: the promise to the tenants who live there takes up {beds}."
    takers = "earlier tiers or the promise to tenants" if setting.has_tenants else "earlier tiers"
    return f"{subject} had run out before your tier’s turn began: {takers} took up {beds}."


def _demand(houses: list[HouseChance]) -> str:
    """For houses that ran out. One person may want several of them, so their numbers cannot be added."""
    most = max(houses, key=lambda house: Fraction(house.wanted_by, house.beds))
    if most.wanted_by <= most.beds:
        # Then those who listed it cannot have filled it alone.
        return f"{'its' if len(houses) == 1 else 'their'} beds also went to people who would take any room"
    beds = _beds(most.beds)
    people = counted(most.wanted_by, "person", "people")
    if len(houses) == 1:
        return f"{people} wanted its {beds}"
    return f"the most sought after was {most.house.name}, where {people} wanted {beds}"


def _why_the_rest(tie: ClassChance, setting: _Setting) -> str:
    others = "room" if setting.is_silent_applicant else "other room"
    if tie.cumulative == 1:
        why = f"At least one {others} that is open to you lasted to the end, so you are sure of a room."
    elif setting.has_uses:
        why = f"What was set aside for entries like yours had run out by {chance(tie.cumulative)}."
    elif tie.chance:
        why = f"The last {others} that was open to you ran out at {chance(tie.cumulative)}."
    else:
        why = f"No {others} that is open to you had anything left."
    return (
        f"You sent no ranking, so your turn came after everyone who did. {why}" if setting.is_silent_applicant else why
    )


def _beds(number: int) -> str:
    return "one bed" if number == 1 else counted(number, "bed")


def _names(houses: list[HouseChance]) -> str:
    return listed(sorted((house.house.name for house in houses), key=natural_order))
