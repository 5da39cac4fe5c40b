"""A chain is a round with its follow-up, that round's follow-up, and so on."""

from allocation.models import Round


def follow_up_of(round_: Round) -> Round | None:
    return round_.follow_ups.exclude(state=Round.State.CANCELLED).first()


def later_rounds(round_: Round) -> list[Round]:
    """Its follow-up, that round's follow-up, and so on."""
    follow_up = follow_up_of(round_)
    return [follow_up, *later_rounds(follow_up)] if follow_up else []
