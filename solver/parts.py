"""What a problem is made of: rooms, houses and agents, and which entry fits which room (docs/groups.md)."""

from dataclasses import dataclass

Ranking = tuple[tuple[int, ...], ...]


class InvalidProblem(ValueError):
    """The data does not describe a problem. The message names the cause."""


@dataclass(frozen=True, slots=True)
class Room:
    """A room with so many `beds` in the draw. It is not whole if it has further beds that are taken or held.

    `sharing` is the value of someone who is already in it, so a room that has one is never whole. `tenants` are the
    ids of agents who live in it.
    """

    beds: int
    is_whole: bool = True
    sharing: str | None = None
    tenants: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.sharing is not None:
            object.__setattr__(self, "is_whole", False)


@dataclass(frozen=True, slots=True)
class House:
    """A single room, or a kind of room, with `capacity` beds: those of `rooms`, or else whole rooms of `room_size`.

    `smaller_groups` lets several groups share a room, and `larger_groups` lets one group take several rooms.
    """

    id: str
    capacity: int = 1
    room_size: int = 1
    smaller_groups: bool = True
    larger_groups: bool = True
    rooms: tuple[Room, ...] = ()

    def fits(self, size: int) -> bool:
        """Whether an entry of so many people fits some room.

        >>> [size for size in range(1, 9) if House("flats", 8, room_size=4).fits(size)]
        [1, 2, 4, 8]
        """
        return any(self.fits_room(size, room) for room in self.rooms or (Room(self.room_size),))

    def fits_room(self, size: int, room: Room) -> bool:
        if size == 1:
            return True
        if room.beds > size:
            return room.is_whole and self.smaller_groups and room.beds % size == 0
        return room.is_whole and (room.beds == size or (self.larger_groups and size % room.beds == 0))

    def is_shared_by(self, size: int) -> bool:
        """Whether an entry of this size may have to share a room here, so that its sharing value counts."""
        return any(
            self.fits_room(size, room) and (room.beds > size or not room.is_whole)
            for room in self.rooms or (Room(self.room_size),)
        )


@dataclass(frozen=True, slots=True)
class Agent:
    """A tenant if they have a `home`, otherwise an applicant. Houses are indices into `Problem.houses`.

    `ranking` holds the indifference classes, best first, none empty and each sorted. A tenant's ranking ends with
    the class of their home. Lower tiers are served first. An agent is an entry of `size` people, who share a room
    only with entries of the same size and the same `sharing` value. The empty value is a value like any other.
    """

    id: str
    ranking: Ranking
    home: int | None = None
    tier: int = 1
    size: int = 1
    sharing: str = ""
