"""The odds, and the drawn result beside what has happened since."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from allocation.formats.writing import Cell
from allocation.models import Correction, Odds, Offer, Round
from allocation.services.draw.odds import chances
from allocation.services.exports.cells import WHO, Table, house_names, time_cell, time_header, who
from allocation.services.results.outcomes import OUTCOMES, results_of
from allocation.text.chances import decimal_text, short_fraction

_PLACES = 12


def odds(round_: Round, for_officer: bool) -> Table:
    """A row for each house that a person may get, best first, and one with no house for what remains."""
    return Table([*WHO, "House", "Rank", "Probability", "Exactly"], _odds_rows(Odds.objects.get(round=round_)))


def _odds_rows(stored: Odds) -> Iterator[list[Cell]]:
    whole = int(stored.denominator, 16)

    @cache
    def chance(numerator: int) -> tuple[Cell, Cell]:
        # A spreadsheet would read 3/5 as a day in March.
        exactly = "" if numerator == whole else short_fraction(numerator, whole).replace("/", " in ")
        return float(decimal_text(numerator, whole, _PLACES)), "certain" if numerator == whole else exactly

    for person, shares in chances(stored):
        for share in shares:
            yield [*who(person), share.house, share.rank, *chance(share.numerator)]
        if lacking := whole - sum(share.numerator for share in shares):
            yield [*who(person), "", None, *chance(lacking)]


def results(round_: Round, for_officer: bool) -> Table:
    header = [*WHO, "Tier", "Room before", "Draw", "Drawn house", "Rank", "Offer", "House now"]
    header += [time_header(round_, "Answer due"), time_header(round_, "Answered"), "Corrections"]
    return Table(header + ["Reasons"] * for_officer, _result_rows(round_, for_officer))


def _result_rows(round_: Round, for_officer: bool) -> Iterator[list[Cell]]:
    names = house_names(round_)
    moves, reasons = defaultdict(list), defaultdict(list)
    for one in Correction.objects.filter(participant__round=round_).select_related("entry__note"):
        before, after = (names[house] or "no room" for house in (one.from_house_id, one.to_house_id))
        moves[one.participant_id].append(f"{time_cell(round_, one.created_at)}: from {before} to {after}")
        if note := getattr(one.entry, "note", None):
            reasons[one.participant_id].append(note.reason)
    for person in results_of(round_).select_related("offer").iterator():
        times = (person.offer.due_at, person.offer.answered_at) if person.offer_status else (None, None)
        yield [
            *(*who(person), person.tier, names[person.home_id]),
            *(OUTCOMES[person.outcome], person.drawn_house or "", person.rank),
            *(Offer.Status(person.offer_status).label if person.offer_status else "", person.house or ""),
            *(time_cell(round_, time) for time in times),
            "\n".join(moves[person.pk]),
            *["\n".join(reasons[person.pk])] * for_officer,
        ]
