"""Where one person stands in one round, in the terms of his own pages."""

from dataclasses import dataclass
from functools import cached_property

from django.utils import timezone

from allocation.formats.snapshot import counts_as_answer, why_out
from allocation.models import Offer, Participant, Round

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

    @property
    def step(self) -> int | None:
        """None when nothing lies ahead for him."""
        is_in = self.person.is_in_pool and (self.phase == "open" or not self.out)
        return _STEPS.get(self.phase) if is_in else None

    @property
    def intent(self) -> str | None:
        return self.person.ranking.intent if self.person.ranking else None

    @property
    def has_answered(self) -> bool:
        return counts_as_answer(self.intent, is_tenant=self.person.is_tenant)

    @property
    def out(self) -> str | None:
        """Why he is not in the draw as things stand: withdrawn, preplaced, leaving or silent."""
        person = self.person
        return why_out(
            withdrawn=person.is_withdrawn,
            preplaced=person.preplaced_in_id is not None,
            tenant=person.is_tenant,
            intent=self.intent,
            silent_rule=person.round.silent_applicants,
        )

    @cached_property
    def offer(self) -> Offer | None:
        return self.person.offer if self.phase == "published" else None

    @cached_property
    def offer_status(self) -> str | None:
        """An offer has expired at its deadline, whether or not the sweep has marked it."""
        if (offer := self.offer) is None:
            return None
        is_overdue = offer.status == Offer.Status.PENDING and offer.due_at and offer.due_at <= timezone.now()
        return Offer.Status.EXPIRED if is_overdue else offer.status

    @property
    def badge(self) -> tuple[str, str]:
        """A few words and their tone."""
        if self.phase == "cancelled":
            return "Cancelled", "bad"
        if self.offer_status and (self.offer_status != Offer.Status.UNASSIGNED or not self.person.is_withdrawn):
            return _RESULTS[self.offer_status]
        if not self.person.is_in_pool:
            return ("Withdrawn", "plain") if self.person.is_withdrawn else ("Placed by the office", "good")
        if self.phase == "open":
            return ("Answer saved", "good") if self.has_answered else ("Waiting for your answer", "warn")
        if self.out:
            return "Not in the draw", "plain"
        return ("Your odds are ready" if self.phase == "committed" else "Closed"), "info"
