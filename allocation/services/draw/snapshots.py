"""Freezes a round as its snapshot."""

from collections import Counter
from itertools import chain

from allocation.formats.canonical import Document, canonical, digest_of_canonical
from allocation.formats.snapshot import entrants, takes_the_rest, why_out
from allocation.models import Participant, Round, Snapshot
from allocation.services.setup.guarantees import preplaced_beds
from allocation.services.setup.rankings import answers_of, current_rankings


def freeze(round_: Round) -> Snapshot:
    document = snapshot_document(round_)
    content = canonical(document)
    tier_counts = sorted(map(list, Counter(person["tier"] for person in entrants(document)).items()))
    digest = digest_of_canonical("snapshot", content)
    return Snapshot.objects.create(round=round_, content=content, digest=digest, tier_counts=tier_counts)


def snapshot_document(round_: Round) -> Document:
    """The round as it stands now, in the form of docs/bundle.md."""
    builder = _Builder(round_)
    roster = list(round_.participants.all())
    if not round_.keeps_file_order:
        roster.sort(key=lambda person: person.pseudonym)
    people = [builder.person(participant) for participant in roster]
    houses = [{"id": name, "capacity": beds} for name, beds in builder.beds.items()]
    pools = [[name for name, beds in builder.beds.items() if beds and name not in barred] for barred in builder.pools]
    return {"houses": houses, "pools": pools, "people": people}


class _Builder:
    def __init__(self, round_: Round) -> None:
        self.silent_rule = round_.silent_applicants
        houses = list(round_.houses.all())
        taken = preplaced_beds(round_)
        self.names = {house.pk: house.name for house in houses}
        self.beds = {house.name: house.beds - taken.get(house.pk, 0) for house in houses}
        self.restricted = [house for house in houses if house.requires]
        self.required = sorted({name for house in self.restricted for name in house.requires})
        self.refusing: dict[tuple[str, ...], frozenset[str]] = {}
        self.pools: dict[frozenset[str], int] = {}
        rankings = list(current_rankings(round_))
        answers = answers_of(rankings)
        self.answers = {ranking.pk: answers[ranking.pk].document(ranking.salt) for ranking in rankings}

    def person(self, participant: Participant) -> Document:
        answer = self.answers.get(participant.ranking_id or 0) if participant.is_in_pool else None
        home = self.names[participant.home_id] if participant.is_tenant and participant.home_id else None
        out = why_out(
            withdrawn=participant.is_withdrawn,
            preplaced=participant.preplaced_in_id is not None,
            tenant=participant.is_tenant,
            intent=answer["intent"] if answer else None,
            silent_rule=self.silent_rule,
        )
        refusing = self._houses_that_refuse(participant.attributes)
        listed = chain.from_iterable(answer["ranking"]) if answer and refusing else ()
        barred = sorted(name for name in listed if name in refusing and name != home)
        person = {"id": participant.pseudonym, "tier": participant.tier, "home": home, "out": out, "answer": answer}
        pool = self.pools.setdefault(refusing, len(self.pools)) if takes_the_rest(person) else None
        return person | {"barred": barred, "pool": pool}

    def _houses_that_refuse(self, attributes: dict[str, str]) -> frozenset[str]:
        key = tuple(attributes.get(name, "") for name in self.required)
        if key not in self.refusing:
            self.refusing[key] = frozenset(house.name for house in self.restricted if not house.admits(attributes))
        return self.refusing[key]
