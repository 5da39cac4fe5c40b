"""Every sentence beside everyone's odds in random rounds, held against the odds of the bundle.

The oracle finds uses by the definition in docs/groups.md and adds up fractions. It fails on a sentence that it does not
know, so a new one cannot go unchecked.
"""

import json
import re
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from random import Random

import pytest

from allocation.errors import Conflict, Invalid
from allocation.services.draw.bundles import export_bundle
from allocation.services.draw.odds import odds_of
from allocation.services.setup import invitations
from allocation.services.setup.answers import Answer
from allocation.services.setup.houses import HouseChange
from allocation.services.setup.participants import ParticipantChange
from allocation.services.setup.rounds import update_round
from allocation.views.student.explanations import odds_bars
from tests.allocation.formats.bundle import forgery
from tests.allocation.groups.test_random_rounds import build

PERCENT = r"(?:under |over )?[\d.]+%"
AMOUNT = r"(about |under )?(one|[\d.]+)(?: of a)? (bed|place)s?(?: for a group of your size)?"


def assert_reads(text, exact):
    shown = Fraction(re.search(r"[\d.]+", text)[0]) / 100
    assert abs(shown - exact) <= Fraction(501, 100_000)
    assert (text == "0%", text == "100%") == (exact == 0, exact == 1)


class Oracle:
    def __init__(self, bundle):
        layout, odds = forgery.layout_of(bundle["snapshot"]), forgery.odds_of(bundle)
        self.uses, self.houses, self.agents = odds.uses, layout.problem.houses, layout.problem.agents
        self.index = {house.id: index for index, house in enumerate(self.houses)}
        self.entries = {
            one["id"]: pair for pair in zip(self.agents, layout.entries, strict=True) for one in pair[1].members
        }
        self.falling_back = {one["id"] for one in layout.falling_back}
        self.rows = {
            agent.id: Counter({house: Fraction(share, odds.denominator) for house, share in row.items()})
            for agent, row in zip(self.agents, odds.rows, strict=True)
        }

    def use(self, agent, house):
        """Its name and beds."""
        if self.uses is None:
            return house, self.houses[house].capacity
        here = [use for use in self.uses if use.house == house and use.size == agent.size]
        own = [use for use in here if use.tenant == agent.id]
        own = own or [use for use in here if use.tenant is None and use.sharing in (None, agent.sharing)]
        return (own[0], own[0].places * agent.size) if own else (None, 0)

    def chance(self, agent, houses):
        return sum((self.rows[agent.id][house] for house in houses), Fraction())

    def better(self, agent, house):
        rank = next(rank for rank, tie in enumerate(agent.ranking) if house in tie)
        return sum(self.chance(agent, tie) for tie in agent.ranking[:rank])

    def beds(self, agent, houses):
        """Who has the beds of these houses, as this agent sees it: for each kind of holder, each one's chance."""
        holders = {}
        for house in houses:
            use, beds = self.use(agent, house)
            if beds < self.houses[house].capacity:
                holders["not set aside"] = {}
            for other in self.agents:
                if (share := self.rows[other.id][house]) and self.use(other, house)[0] == use:
                    beds -= share * other.size
                    if other.home == house:
                        kind = "who live there"
                    elif other.tier < agent.tier:
                        kind = "earlier"
                    elif other.tier == agent.tier and self.chance(agent, houses):
                        kind = "competitors"
                    elif other.home is not None:
                        kind = "tenants moving"
                    else:
                        kind = "less chance"
                        assert self.better(other, house) < self.better(agent, house)
                    holders.setdefault(kind, Counter())[other.id] += share
            assert beds == 0
        return holders

    def check(self, person, bars):
        agent, entry = self.entries[person.pseudonym]
        assert sum(bar.value for bar in bars) == 1
        nothing = 1 - self.rows[agent.id].total()
        stays = agent.home is not None or person.pseudonym in self.falling_back
        assert [bar.label.startswith("Staying") for bar in bars] == [stays] + [False] * (len(bars) - 1)
        listed = [[self.index[name] for name in tie] for tie in entry.classes]
        rest = [house for tie in agent.ranking for house in tie if not any(house in one for one in listed)]
        for bar in bars:
            assert_reads(bar.text, bar.value)
            if bar.label == "No room":
                assert bar.value == nothing
                assert bar.note.startswith("Nothing") == (nothing == 1)
            elif bar.label == "Staying in your own bed":
                assert bar.value == nothing
                assert ("kept" in bar.note) == bool(nothing)
            elif bar.label.startswith("Staying"):
                self.check_staying(agent, bar)
            elif bar.label.startswith("Your other"):
                assert sum(self.chance(agent, tie) for tie in listed[:-1]) == 1
            else:
                rank = int(found[0]) if (found := re.match(r"\d+", bar.label)) else len(listed) + 1
                tie, above = [*listed, rest][rank - 1], sum(self.chance(agent, one) for one in listed[: rank - 1])
                assert bar.value == self.chance(agent, set(tie) - {agent.home})
                self.check_note(agent, entry, tie, above, bar)

    def check_staying(self, agent, bar):
        staying, level = self.chance(agent, [agent.home]), self.chance(agent, agent.ranking[-1])
        assert bar.value == staying
        assert bar.label.endswith(self.houses[agent.home].id)
        assert ("kept" in bar.note) == (0 < staying == level)
        assert ("can move" in bar.note, "will move" in bar.note) == (0 < staying < level, 0 == staying < level)
        assert ("sure of a better" in bar.note) == (level == 0)

    def check_note(self, agent, entry, tie, above, bar):
        note, own = bar.note, bar.value

        def says(pattern):
            nonlocal note
            if found := re.search(pattern, note):
                note = note.replace(found[0], "", 1)
            return found

        def named(text):
            return {self.index[name] for name in re.split(", | and ", text.strip())}

        if says(r"You sent no ranking, so you came after everyone who did\."):
            assert not entry.classes
            assert all(other.tier < agent.tier for other, answer in self.entries.values() if answer.classes)
        if says(r"You are sure of a better choice\."):
            assert above == 1
        elif says(r".* so it was skipped\."):
            assert not tie
        elif found := says(r"You ranked this equal to your own room(, so a move here .*|\. The draw will not move .*)"):
            assert agent.home in tie
            assert ("will not" in found[0]) == (own == 0)
        elif found := says(r"(Failing a better choice, y|Y)ou are sure of a bed here\."):
            assert (above + own, found[1] == "Y") == (1, own == 1)
        else:
            held = [house for house in tie if self.rows[agent.id][house]]
            holders = self.beds(agent, held or tie)
            if found := says(r"This chance is all in (?:(\d+) room(?: type)?s|([^.]+))\."):
                assert int(found[1]) == len(held) if found[1] else named(found[2]) == set(held)
            elif held:
                assert held == [house for house in tie if self.houses[house].capacity]
            if held:
                self.check_figures(agent, says, holders.pop("competitors"), own, above)
            found = says(r"The rest ([^.]+)\." if held else r"Every bed here ([^.]+)\.")
            phrases = re.split(", | or ", found[1].replace("came before you", "earlier")) if found else []
            assert len(phrases) == len(holders)
            assert all(any(kind in phrase for phrase in phrases) for kind in holders)
            if says(r"No further room had a bed that you may have\."):
                assert not any(self.houses[house].capacity for house in tie)
        if found := says(r"([^.]+) had no beds in this draw\."):
            assert named(found[1]) == {house for house in tie if not self.houses[house].capacity}
        assert not note.strip(), bar

    def check_figures(self, agent, says, shares, own, above):
        found = says(
            rf"(?:(\d+) (people, you|groups, yours) included, competed|Nobody competed with you) for {AMOUNT}\."
        )
        count, who, roughly, number, unit = found.groups()
        number, places = Fraction(1 if number == "one" else number), shares.total()
        assert int(count or 1) == len(shares)
        assert (unit, who) in (
            [("bed", "people, you"), ("bed", None)]
            if agent.size == 1
            else [("place", "groups, yours"), ("place", None)]
        )
        assert bool(roughly) == (places.denominator > 1)
        assert abs(number - places) <= (Fraction(1, 20) if places >= 10 else Fraction(1, 100))
        if found := says(
            rf"That is ({PERCENT}) each on average, but shares differ: yours is (larger|smaller)([^.]*)\."
        ):
            assert_reads(found[1], average := places / len(shares))
            assert own > average if found[2] == "larger" else own < average
            assert above or not found[3]
        else:  # The sum that the sentence invites must then come out right.
            assert abs(number / len(shares) - own) < Fraction(15, 1000)


def build_without_rooms(campus, dice):
    beds = {name: dice.randint(1, 3) for name in "ABCDEF"}
    homes = dice.sample([name for name, count in beds.items() for _ in range(count)], dice.randint(0, 6))
    campus.save_houses(*(HouseChange(name, capacity=count) for name, count in beds.items()))
    tiers = dice.randint(1, 3)
    campus.save_people(
        *(
            ParticipantChange(f"s{at}", email=f"s{at}@example.edu", home=home, tier=dice.randint(1, tiers))
            for at, home in enumerate(homes + [""] * 14)
        )
    )
    update_round(**campus.as_officer, silent_applicants="served_last")


def answer_at_random(campus, dice, groups):
    campus.reach("open", {})
    people = list(campus.round.participants.order_by("pk").values_list("student_id", flat=True))
    names = sorted(campus.round.houses.values_list("name", flat=True))
    for _ in range(groups):
        first, second = ({"user": campus.user(one), "round_id": campus.id} for one in dice.sample(people, 2))
        with suppress(Conflict, Invalid):
            invitations.join_group(**second, code=invitations.start_group(**first).link_code)
    for student_id in dice.sample(people, len(people) - 2):
        ranking = []
        for name in dice.sample(names, dice.randint(1, 4)):
            ranking += [[]] * (not ranking or dice.random() < 0.6)
            ranking[-1].append(name)
        with suppress(Conflict, Invalid):
            campus.submit(student_id, Answer(ranking, anything_else=dice.random() < 0.3))


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(("set_up", "groups"), [(build_without_rooms, 0), (build, 7)])
def test_every_sentence_holds_against_the_odds(empty_campus, set_up, groups, seed):
    dice = Random(seed)
    set_up(empty_campus, dice)
    answer_at_random(empty_campus, dice, groups)
    empty_campus.reach("drawn")
    oracle = Oracle(json.loads(export_bundle(**empty_campus.as_officer)))
    people = empty_campus.round.participants.filter(pseudonym__in=oracle.entries)
    assert len(people) > 5
    for person in people:
        oracle.check(person, odds_bars(odds_of(person), oracle.uses is not None))
