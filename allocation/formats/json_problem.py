"""A problem in JSON: recognising one, and reading it."""

import json
import re
from typing import TYPE_CHECKING, Any

import solver
from allocation.formats import limits
from allocation.formats.errors import BadInput
from allocation.formats.json_text import load_json
from allocation.formats.records import JSON_FORM, HouseRecord, PersonRecord, Reading

if TYPE_CHECKING:
    from allocation.formats.names import Houses

# A table may start with a bracket too, as in "[Draft] Hall choices", so JSON's punctuation must follow the bracket.
_JSON_START = re.compile(r"""\s*((//|```json).*\s*)?(\{\s*(["'}/]|\w+\s*:|\Z)|\[\s*([\[\]{"]|\d+\s*[,\]]|\Z))""")


def is_json(data: bytes) -> bool:
    return _JSON_START.match(data[:4000].decode(json.detect_encoding(data), errors="ignore")) is not None


def read_json_records(data: bytes, reading: Reading, houses: "Houses") -> None:
    """A JSON problem as the records of an import, with each ranking as it was written."""
    try:
        problem, document = read_json(data)
    except solver.InvalidProblem as error:
        raise BadInput(str(error)) from None
    if not problem.is_plain:
        raise BadInput(
            "this problem has groups or sharing values. A round takes those from a roster and a list of rooms"
        )
    names = {house.id: houses.resolve(house.id) if houses.is_listed else house.id for house in problem.houses}
    reading.form = JSON_FORM
    reading.houses = [HouseRecord(None, names[house.id], house.capacity) for house in problem.houses]
    singles = {written: (name,) for written, name in names.items()}
    for agent, entry in zip(problem.agents, document["agents"], strict=True):
        ties = filter(None, entry["ranking"])
        ranking = [singles[tie[0]] if len(tie) == 1 else tuple(map(names.__getitem__, tie)) for tie in ties]
        home = names.get(entry.get("home"), "")
        reading.people.append(PersonRecord(None, agent.id, home=home, tier=agent.tier, ranking=ranking, intent="move"))


def read_json(data: bytes) -> tuple[solver.Problem, Any]:
    """The problem, and the document as it was written."""
    document = load_json(data, what="the problem", max_bytes=limits.FILE_BYTES)
    require_within_limits(document)
    return read_document(document), document


def read_document(document: object) -> solver.Problem:
    """Each member of a group counts towards the limits."""
    problem = solver.Problem.from_dict(document)
    limits.require_at_most(sum(agent.size for agent in problem.agents), limits.PEOPLE, "people")
    entries = sum(agent.size * sum(map(len, agent.ranking)) for agent in problem.agents)
    limits.require_at_most(entries, limits.RANKED_ENTRIES, "ranked entries")
    return problem


def require_within_limits(document: object) -> None:
    for key, limit, what in (("agents", limits.PEOPLE, "people"), ("houses", limits.HOUSES, "room types")):
        if isinstance(document, dict) and isinstance(document.get(key), list):
            limits.require_at_most(len(document[key]), limit, what)
