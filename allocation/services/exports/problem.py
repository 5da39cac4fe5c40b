"""The problem that the solver gets, with student ids in place of pseudonyms."""

import json
from dataclasses import replace

import solver
from allocation.compute.steps import problem_of
from allocation.formats.preflib import write_preflib
from allocation.models import Round, Snapshot
from allocation.services.draw.snapshots import snapshot_document


def named_problem(round_: Round) -> solver.Problem:
    """The frozen problem, or before closing the one that closing would freeze. People are in the roster's order."""
    frozen = Snapshot.objects.filter(round=round_).values_list("content", flat=True).first()
    problem = problem_of(json.loads(frozen) if frozen else snapshot_document(round_))
    agents = {agent.id: agent for agent in problem.agents}
    roster = round_.participants.values_list("pseudonym", "student_id")
    return replace(problem, agents=tuple(replace(agents[key], id=name) for key, name in roster if key in agents))


def as_json(round_: Round) -> bytes:
    return json.dumps(named_problem(round_).to_dict(), ensure_ascii=False).encode() + b"\n"


def as_preflib(round_: Round) -> bytes:
    problem = named_problem(round_)
    return write_preflib(round_.name, [house.id for house in problem.houses], [one.ranking for one in problem.agents])
