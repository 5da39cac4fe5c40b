"""Where one person stands in one round, in the terms of his own pages."""

from dataclasses import dataclass
from functools import cached_property

from allocation.formats.rules import why_out
from allocation.models import Offer, Participant, Place, Round
from allocation.services.common.chains import later_entry
from allocation.services.results.outcomes import Result, result_of
from allocation.services.setup.parties import Party, party_of

# A drawn round looks like a committed one until it is published.
_PHASES: dict[str, str] = {
    Round.State.OPEN: "closed",  # Its deadline has passed, and the sweep has not come yet.
    Round.State.CLOSED: "closed",
    Round.State.SOLVED: "closed",
    Round.State.COMMITTED: "committed",
    Round.State.DRAWN: "committed",
    Round.State.PUBLISHED: "published",
    Round.State.CANCELLED: "cancelled",
}
_STEPS = {"open": 0, "closed": 1, "committed": 2}
_RESULTS: dict[str, tuple[str, str]] = {
    Offer.Status.PENDING: ("Offer to answer", "warn"),
    Offer.Status.ACCEPTED: ("Room accepted", "good"),
    Offer.Status.BINDING: ("You have a room", "good"),
    Offer.Status.DECLINED: ("Offer declined", "plain"),
    Offer.Status.EXPIRED: ("Offer expired", "plain"),
    Offer.Status.UNASSIGNED: ("No room", "plain"),
}


@dataclass(frozen=True)
class Situation:
    person: Participant

    step_labels = ("Answer", "Odds", "Draw", "Result")

    @cached_property
    def phase(self) -> str:
        round_ = self.person.round
        return "open" if round_.takes_rankings else _PHASES[round_.state]

    @cached_property
    def party(self) -> Party:
        return party_of(self.person)

    @property
    def step(self) -> int | None:
        """None when nothing lies ahead for him."""
        is_in = self.person.is_in_pool and (self.phase == "open" or not self.out)
        return _STEPS.get(self.phase) if is_in else None

    @property
    def has_answered(self) -> bool:
        return self.person.intent is not None

    @property
    def out(self) -> str | None:
        """Why they are not in the draw, or would not be if it closed now: withdrawn, preplaced, leaving or silent."""
        person = self.person
        if not person.round.is_editable:
            return person.out or None
        return why_out(
            withdrawn=person.is_withdrawn,
            preplaced=person.preplaced_in_id is not None,
            tenant=person.is_tenant,
            intent=person.intent,
            silent_rule=person.round.silent_applicants,
        )

    @cached_property
    def result(self) -> Result | None:
        return result_of(self.person) if self.phase == "published" else None

    @cached_property
    def replaced_by(self) -> Round | None:
        """The published follow-up whose result took the place of the room that they had from this round."""
        later = later_entry(self.person) if self.offer_status in Offer.HOLDS_A_BED else None
        return later.round if later and later.round.state == Round.State.PUBLISHED else None

    @property
    def offer(self) -> Offer | None:
        return self.result.offer if self.result else None

    @property
    def offer_status(self) -> str | None:
        return self.result.offer_status if self.result else None

    @property
    def preplacement(self) -> Place | None:
        return Place(self.person.preplaced_in, self.person.preplaced_bed) if self.person.preplaced_in else None

    @property
    def badge(self) -> tuple[str, str]:
        """A few words and their tone."""
        if self.phase == "cancelled":
            return "Cancelled", "bad"
        if self.replaced_by:
            return "See the later round", "plain"
        if self.offer_status and (self.offer_status != Offer.Status.UNASSIGNED or not self.person.is_withdrawn):
            return _RESULTS[self.offer_status]
        if not self.person.is_in_pool:
            return ("Withdrawn", "plain") if self.person.is_withdrawn else ("Placed by the office", "good")
        if self.phase == "open":
            return ("Answer saved", "good") if self.has_answered else ("Waiting for your answer", "warn")
        if self.out:
            return "Not in the draw", "plain"
        return ("Your odds are ready" if self.phase == "committed" else "Closed"), "info"
