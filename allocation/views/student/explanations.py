"""One person's odds as bars that add up to 100%, each with a sentence on why it is what it is.

A reason counts only those who have a chance where the person has one, and only the beds that those people share. So
beds divided by people is the person's chance, or else the sentence says what it is. Odds that were stored without these
figures get sentences with no numbers.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from allocation.compute.contests import PARTS, Contest, Taker
from allocation.models import House, Round, natural_order
from allocation.services.draw.odds import ClassChance, HouseChance, PersonalOdds
from allocation.text.chances import chance, decimal_text
from allocation.text.english import choice_label, joined, listed
from allocation.views.charts import Bar
from allocation.views.house_names import any_of, counted_houses

MOST_UNNEEDED_BARS = 3
MOST_NAMES = 3


@dataclass(frozen=True)
class _Setting:
    round: Round
    home: House | None
    is_group: bool
    is_silent_applicant: bool
    has_uses: bool

    def tense(self, before: str, after: str) -> str:
        return after if self.round.state == Round.State.PUBLISHED else before


def odds_bars(odds: PersonalOdds, has_uses: bool = False) -> list[Bar]:
    """The chance of staying comes first, for anyone who has a room or a bed to stay in."""
    person = odds.participant
    setting = _Setting(person.round, odds.home, odds.size > 1, not person.is_tenant and person.intent is None, has_uses)
    bars = _staying(odds, setting)
    shown = [tie for tie in odds.classes if odds.home is None or [one.house for one in tie.houses] != [odds.home]]
    needed = [tie for tie in shown if tie.cumulative - tie.chance < 1]
    bars += [_bar(tie, setting, _why(tie, setting)) for tie in needed]
    note = f"You {setting.tense('are', 'were')} sure of a better choice."
    if len(unneeded := shown[len(needed) :]) > MOST_UNNEEDED_BARS:
        bars.append(Bar(f"Your other {len(unneeded):,} choices", 0, "0%", note=note))
    else:
        bars += [_bar(tie, setting, note) for tie in unneeded]
    if odds.unassigned:
        note = "Nothing that you would accept had a bed left for you."
        note = note if odds.unassigned == 1 else "This is what the chances above leave over."
        bars.append(Bar("No room", odds.unassigned, chance(odds.unassigned), tone="warn", note=note))
    return bars


def _staying(odds: PersonalOdds, setting: _Setting) -> list[Bar]:
    person, sure = odds.participant, f"You {setting.tense('are', 'were')} sure of"
    if person.stake == person.Stake.FALLBACK:
        kept = setting.tense("It is kept for you in case the group gets", "It was kept for you in case the group got")
        note = f"{kept} nothing." if odds.fallback else f"{sure} a room with your group."
        return [Bar("Staying in your own bed", odds.fallback, chance(odds.fallback), note=note)]
    if odds.home is None:
        return []
    tie = odds.classes[-1]
    staying = next(one.chance for one in tie.houses if one.house == odds.home)
    if not tie.chance:
        note = f"{sure} a better choice."
    elif staying < tie.chance:
        moves = setting.tense("can move", "could move") if staying else setting.tense("will move", "had to move")
        note = f"You ranked another room equal to it, and the draw {moves} you."
    elif staying < 1:
        note = setting.tense("It is kept for you in case you get", "It was kept for you in case you got")
        note += " nothing better."
    else:
        note = f"It {setting.tense('is', 'was')} kept for you."
    is_unnamed = person.is_tenant and odds.home.has_rooms and not person.home_bed_id
    own = f"{'your group’s' if setting.is_group else 'your'} own room{' type' if is_unnamed else ''}"
    tone: Literal["warn", "accent"] = "warn" if staying < tie.chance else "accent"
    return [Bar(f"Staying in {own}: {odds.home.name}", staying, chance(staying), tone=tone, note=note)]


def _others(tie: ClassChance, setting: _Setting) -> list[HouseChance]:
    """Without the home, which has a bar of its own."""
    return [one for one in tie.houses if one.house != setting.home]


def _bar(tie: ClassChance, setting: _Setting, note: str) -> Bar:
    houses = _others(tie, setting)
    if tie.rank is None:
        label = "Any room that was left" if setting.is_silent_applicant else "Anything else"
    elif houses:
        label = f"{choice_label(tie.rank)}: {any_of([one.house for one in houses], setting.round, MOST_NAMES)}"
    else:
        label = choice_label(tie.rank)
    value = sum((one.chance for one in houses), Fraction())
    return Bar(label, value, chance(value), note=note)


def _why(tie: ClassChance, setting: _Setting) -> str:
    if tie.rank is None:
        why = _how_it_went(tie, setting)
        return f"You sent no ranking, so you came after everyone who did. {why}" if setting.is_silent_applicant else why
    if not tie.houses and setting.is_group:
        return "Your group does not fit what it ranked here, or not every member may have it, so it was skipped."
    if not tie.houses:
        return "You are not listed as meeting the requirements of what you ranked here, so it was skipped."
    if len(others := _others(tie, setting)) < len(tie.houses):
        if any(one.chance for one in others):
            return "You ranked this equal to your own room, so a move here counts as no worse than staying."
        return f"You ranked this equal to your own room. The draw {setting.tense('will', 'could')} not move you here."
    sentences = [_how_it_went(tie, setting)] if any(one.beds for one in tie.houses) else []
    if closed := [one for one in tie.houses if not one.beds and one.house.is_closed]:
        sentences.append(f"{_names(closed)} closed before the draw.")
    if reserved := [one for one in tie.houses if not one.beds and not one.house.is_closed]:
        sentences.append(f"{_names(reserved)} had no beds in this draw.")
    return " ".join(sentences)


def _how_it_went(tie: ClassChance, setting: _Setting) -> str:
    if tie.cumulative == 1:
        sure = f"{setting.tense('are', 'were')} sure of a bed here"
        return f"You {sure}." if tie.chance == 1 else f"Failing a better choice, you {sure}."
    if tie.contest is None:
        beds = "The beds here that were set aside for entries like yours" if setting.has_uses else "The beds here"
        if tie.chance:
            return f"{beds} were all shared out, and this is your share."
        return "No bed here was left for you."
    takers = _takers(Taker(tie.contest.takers), setting)
    if not tie.chance:
        return f"Every bed here {takers}." if takers else "No further room had a bed that you may have."
    sentences = [_where(tie, setting), _competition(tie, tie.contest, setting), takers and f"The rest {takers}."]
    return " ".join(filter(None, sentences))


def _where(tie: ClassChance, setting: _Setting) -> str:
    """Says which rooms the figures are about, unless they are about the whole choice."""
    held = [one for one in tie.houses if one.chance]
    if tie.rank and len(held) == sum(bool(one.beds) for one in tie.houses):
        return ""
    several = counted_houses([one.house for one in held], setting.round)
    return f"This chance is all in {_names(held) if len(held) <= MOST_NAMES else several}."


def _competition(tie: ClassChance, contest: Contest, setting: _Setting) -> str:
    places = _amount(contest.parts, "place" if setting.is_group else "bed")
    places += " for a group of your size" if setting.is_group else ""
    if contest.competitors == 1:
        return f"Nobody competed with you for {places}."
    who = "groups, yours included," if setting.is_group else "people, you included,"
    sentence = f"{contest.competitors:,} {who} competed for {places}."
    average = Fraction(contest.parts, PARTS * contest.competitors)
    if chance(average) == chance(tie.chance):
        return sentence
    yours = "larger" if tie.chance > average else "smaller"
    yours += ", and comes on top of your chance of a better choice" if tie.cumulative > tie.chance < average else ""
    return f"{sentence} That is {chance(average)} each on average, but shares differ: yours is {yours}."


def _amount(parts: int, unit: str) -> str:
    """Fine enough that dividing it among two or more gives their chance to within a quarter of a point."""
    if parts % PARTS == 0:
        return f"one {unit}" if parts == PARTS else f"{parts // PARTS:,} {unit}s"
    if parts < PARTS // 100:
        return f"under 0.01 of a {unit}"
    number = decimal_text(parts, PARTS, 2 if parts < 10 * PARTS else 1).rstrip("0").removesuffix(".")
    if number == "1":
        return f"about one {unit}"
    return f"about {number} of a {unit}" if parts < PARTS else f"about {number} {unit}s"


def _takers(takers: Taker, setting: _Setting) -> str:
    others, like = ("groups", "groups like yours") if setting.is_group else ("people", "individuals like you")
    earlier = "people who came before you" if setting.is_silent_applicant else "earlier tiers"
    phrases = {
        Taker.STAYING_TENANTS: "was kept for those who live there",
        Taker.EARLIER_TIERS: f"went to {earlier}",
        Taker.MOVING_TENANTS: "went to tenants moving from other rooms",
        Taker.NEEDIER_APPLICANTS: f"went to {others} with less chance than you of something better",
        Taker.OTHER_USES: f"was in a room not set aside for {like}",
    }
    return joined([phrases[taker] for taker in takers], "or")


def _names(houses: list[HouseChance]) -> str:
    return listed(sorted((one.house.name for one in houses), key=natural_order))
