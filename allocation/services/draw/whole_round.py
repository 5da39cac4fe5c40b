"""The two ends of `roomdraw run`: a problem stored as a closed round, and the files that it leaves."""

from functools import cache

from django.db import transaction

import solver
from allocation.errors import Invalid
from allocation.formats.writing import write_csv
from allocation.models import Odds, Round
from allocation.services.common.access import OPERATOR
from allocation.services.draw.bundles import export_bundle
from allocation.services.draw.lifecycle import close_round, open_round
from allocation.services.draw.odds import chances
from allocation.services.setup.houses import HouseChange, save_houses
from allocation.services.setup.participants import ParticipantChange, save_participants
from allocation.services.setup.rankings import Answer, enter_rankings
from allocation.services.setup.rounds import create_round
from allocation.text.chances import decimal_text
from solver.numbers import fraction_text


@transaction.atomic
def store_problem(problem: solver.Problem, *, name: str) -> Round:
    """Keeps the file's order, on which the draw depends. If anything is refused, nothing is stored."""
    round_ = create_round(actor=OPERATOR, name=name, keeps_file_order=True)
    names = [house.id for house in problem.houses]
    houses = [HouseChange(house.id, capacity=house.capacity) for house in problem.houses]
    people = [
        ParticipantChange(agent.id, tier=agent.tier, home=None if agent.home is None else names[agent.home])
        for agent in problem.agents
    ]
    answers = [
        (agent.id, Answer([[names[house] for house in tie] for tie in agent.ranking])) for agent in problem.agents
    ]
    subject = "house"
    try:
        save_houses(actor=OPERATOR, round_id=round_.pk, houses=houses)
        subject = "person"
        save_participants(actor=OPERATOR, round_id=round_.pk, participants=people)
    except Invalid as error:
        fault = error.faults[0]
        raise Invalid(f"{subject} number {(fault.row or 0) + 1} cannot be stored: {fault.message}") from None
    enter_rankings(actor=OPERATOR, round_id=round_.pk, answers=answers)
    open_round(actor=OPERATOR, round_id=round_.pk)
    return close_round(actor=OPERATOR, round_id=round_.pk)


def result_files(round_: Round) -> dict[str, bytes]:
    """Programs read these, so they have no byte-order mark."""
    results = round_.participants.values_list("student_id", "placement__house__name", "placement__rank", "pseudonym")
    odds = Odds.objects.get(round=round_)
    whole = int(odds.denominator, 16)
    written = cache(lambda numerator: (decimal_text(numerator, whole, 9), fraction_text(numerator, whole)))
    entries = (
        (person.student_id, share.house, share.rank if share.is_listed else None, *written(share.numerator))
        for person, shares in chances(odds)
        for share in shares
    )
    return {
        "results.csv": write_csv(("id", "house", "rank", "pseudonym"), results, bom=False),
        "odds.csv": write_csv(("id", "house", "rank", "probability", "exact"), entries, bom=False),
        "bundle.json": export_bundle(actor=OPERATOR, round_id=round_.pk),
    }
