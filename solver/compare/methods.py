"""The methods of a comparison, with their assumptions in the words that a committee reads."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from random import Random

from solver.compare.baselines import Placements, lottery_numbers, top_trading_cycles
from solver.compare.gains import Incentive
from solver.compare.rooms import RoomLottery
from solver.problem import Problem

_ORDER = "Students choose one at a time in a random order, earlier priority tiers first."
_TIES = "Among equally ranked houses that still have a place, a student picks one at random."

_OWN_TURN = "A ranking changes neither a student's turn nor what is left at it, and they take the best that is left."
_INCENTIVES = {
    "gps": (False, "A false ranking can raise a student's chances, even if none that was tried here did."),
    "lottery": (True, _OWN_TURN),
    "lottery_keep": (True, f"{_OWN_TURN} That holds as long as no tenant may enter."),
    "lottery_give_up": (
        False,
        "Applicants cannot gain by a false ranking. A tenant can, by listing nothing and so keeping a room that they "
        "would otherwise risk.",
    ),
    "lottery_hold": (True, f"{_OWN_TURN} A tenant risks nothing by trying."),
    "top_trading_cycles": (
        True,
        "Asking for a better house first never costs a student one that they could have had, or a tenant their own.",
    ),
}


@dataclass(frozen=True, slots=True)
class Baseline:
    """A method that is estimated by running `simulate` many times."""

    key: str
    name: str
    assumptions: tuple[str, ...]
    simulate: Callable[[Problem, Random], Placements]


def incentive(key: str) -> Incentive:
    return Incentive(key, *_INCENTIVES[key])


def gps_assumptions(*, with_tenants: bool, with_uses: bool) -> tuple[str, ...]:
    ties = "Ties are not broken: a student gets whichever of their equally ranked houses leaves room for others."
    tenants = "Every tenant takes part, and is sure of a house at least as good as their home."
    uses = "Rooms are first shared out by demand among groups of each size and individuals who may share a room."
    return (ties, *[tenants] * with_tenants, *[uses] * with_uses)


def room_baseline(problem: Problem, *, with_tenants: bool) -> Baseline:
    """The one method that is simulated for a problem with groups or sharing values."""
    rooms = (
        "A group has one number, and takes a room together or none.",
        "The first to take a room decides who can join them: the same size of group, and the same sharing value.",
    )
    simulate = RoomLottery(problem).simulate
    if not with_tenants:
        return Baseline("lottery", "Lottery numbers", (_ORDER, _TIES, *rooms), simulate)
    holding = "A tenant holds their bed until their turn, and then moves only to a better house, which frees the bed."
    name = "Lottery numbers, tenants hold their beds"
    return Baseline("lottery_hold", name, (_ORDER, _TIES, *rooms, holding), simulate)


def baselines(*, with_tenants: bool) -> tuple[Baseline, ...]:
    keep = partial(lottery_numbers, tenants_enter=False)
    if not with_tenants:
        same = "With no tenants there is nothing to trade, so it differs from lottery numbers by sampling error alone."
        return (
            Baseline("lottery", "Lottery numbers", (_ORDER, _TIES), keep),
            Baseline("top_trading_cycles", "Top trading cycles", (_ORDER, _TIES, same), top_trading_cycles),
        )
    keeping = "A tenant must keep their room or give it up before the lottery. Here every tenant keeps it."
    giving_up = (
        "A tenant must keep their room or give it up before the lottery. "
        "Here every tenant who ranks some house above their home gives it up, and gets it back only if it is still "
        "free at their turn.",
        "A tenant who then finds nothing as good as their home counts as worse off, and also as unassigned, "
        "since a tenant's ranking ends at their home.",
    )
    trading = (
        "Every tenant takes part and keeps their room unless they get a strictly better one.",
        "Asking for a tenant's room gives that tenant the turn, and students who want each other's rooms swap.",
    )
    return (
        Baseline("lottery_keep", "Lottery numbers, tenants keep their rooms", (_ORDER, _TIES, keeping), keep),
        Baseline(
            "lottery_give_up",
            "Lottery numbers, tenants give up their rooms",
            (_ORDER, _TIES, *giving_up),
            partial(lottery_numbers, tenants_enter=True),
        ),
        Baseline("top_trading_cycles", "Top trading cycles", (_ORDER, _TIES, *trading), top_trading_cycles),
    )
