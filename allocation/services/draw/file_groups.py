"""Stores a JSON problem's groups and shared rooms as a round has them, for `roomdraw run`."""

import solver
from allocation.errors import Invalid
from allocation.formats import limits
from allocation.models import Bed, House, Room, Round
from allocation.models.keys import new_key
from allocation.models.limits import LARGEST_GROUP
from allocation.services.common.access import OPERATOR
from allocation.services.common.bulk import insert_rows
from allocation.services.setup.groups import NewGroup, form_groups
from allocation.services.setup.participants import ParticipantChange, save_participants
from allocation.services.setup.rounds import update_round


def store_groups_and_rooms(round_: Round, problem: solver.Problem) -> None:
    """Each agent is on the roster already, and stands for its group. Rooms and beds get numbers for names."""
    _require_storable(problem)
    values = {
        sharing: str(number) for number, sharing in enumerate(dict.fromkeys(one.sharing for one in problem.agents))
    }
    largest = max((agent.size for agent in problem.agents), default=1)
    update_round(actor=OPERATOR, round_id=round_.pk, share_by="sharing", largest_group=largest)
    _store_rooms(round_, problem)
    members = {
        agent.id: [agent.id, *(f"{agent.id[:200]} +{n}" for n in range(1, agent.size))] for agent in problem.agents
    }
    people = [
        ParticipantChange(
            student_id,
            tier=agent.tier,
            home="" if agent.home is None else problem.houses[agent.home].id,
            attributes={"sharing": values[agent.sharing]},
        )
        for agent in problem.agents
        for student_id in members[agent.id]
    ]
    save_participants(actor=OPERATOR, round_id=round_.pk, participants=people)
    form_groups(actor=OPERATOR, round_id=round_.pk, groups=[NewGroup(ids) for ids in members.values() if len(ids) > 1])


def _require_storable(problem: solver.Problem) -> None:
    if any(house.rooms for house in problem.houses):
        raise Invalid(
            '`run` takes a house\'s "room_size", and no list of "rooms". Use `solve` and `draw` for this file'
        )
    if any(house.room_size > limits.BEDS_A_ROOM for house in problem.houses):
        raise Invalid(f"a room can have at most {limits.BEDS_A_ROOM} beds")
    if any(agent.size > LARGEST_GROUP for agent in problem.agents):
        raise Invalid(f"a group can have at most {LARGEST_GROUP} members")
    if sum(house.capacity // house.room_size for house in problem.houses if house.room_size > 1) > limits.HOUSES:
        raise Invalid(f"a round can have at most {limits.HOUSES:,} shared rooms")


def _store_rooms(round_: Round, problem: solver.Problem) -> None:
    stored = {house.name: house for house in round_.houses.all()}
    rooms = []
    for house in problem.houses:
        row = stored[house.id]
        row.smaller_groups, row.larger_groups = house.smaller_groups, house.larger_groups
        row.has_rooms = house.room_size > 1 and house.capacity > 0
        rooms += [(row, number, house.room_size) for number in range(house.capacity // house.room_size * row.has_rooms)]
    House.objects.bulk_update(stored.values(), ["smaller_groups", "larger_groups", "has_rooms"], batch_size=200)
    rows = ((row.pk, row.name, str(number + 1), new_key()) for row, number, _ in rooms)
    keys = insert_rows(Room, ("house_id", "building", "number", "key"), rows, round_id=round_.pk)
    beds = ((key, bed, str(bed)) for key, (*_, size) in zip(keys, rooms, strict=True) for bed in range(1, size + 1))
    insert_rows(Bed, ("room_id", "position", "name"), beds)
