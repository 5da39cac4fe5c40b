"""Freezes a round as its snapshot."""

from collections import Counter, defaultdict

from allocation.formats.canonical import Document, canonical, digest_of_canonical
from allocation.formats.snapshot import Entry, Stock, build_snapshot, entrants
from allocation.models import Round, Snapshot
from allocation.services.common.bulk import update_having
from allocation.services.setup.rankings import answers_of, current_rankings


def freeze(round_: Round) -> Snapshot:
    document = snapshot_document(round_)
    outside = defaultdict(list)
    for person in document["people"]:
        if person["out"]:
            outside[person["out"]].append(person["id"])
    round_.participants.exclude(out="").update(out="")
    for reason, pseudonyms in outside.items():
        update_having(round_.participants.all(), "pseudonym", pseudonyms, out=reason)
    content = canonical(document)
    tier_counts = sorted(map(list, Counter(person["tier"] for person in entrants(document)).items()))
    digest = digest_of_canonical("snapshot", content)
    return Snapshot.objects.create(round=round_, content=content, digest=digest, tier_counts=tier_counts)


def snapshot_document(round_: Round) -> Document:
    """The round as it stands now, in the form of docs/bundle.md."""
    houses = list(round_.houses.all())
    names: dict[int | None, str] = {house.pk: house.name for house in houses}
    rankings = list(current_rankings(round_))
    contents = answers_of(rankings)
    answers: dict[int | None, Document] = {one.pk: contents[one.pk].document(one.salt) for one in rankings}
    roster = list(round_.participants.all())
    if not round_.keeps_file_order:
        roster.sort(key=lambda person: person.pseudonym)
    entries = (
        Entry(
            id=person.pseudonym,
            tier=person.tier,
            home=names[person.home_id] if person.is_tenant else None,
            preplaced_in=names.get(person.preplaced_in_id),
            is_withdrawn=person.is_withdrawn,
            answer=answers.get(person.ranking_id),
            attributes=person.attributes,
        )
        for person in roster
    )
    return build_snapshot(
        [Stock(one.name, one.beds, one.requires) for one in houses], entries, round_.silent_applicants
    )
