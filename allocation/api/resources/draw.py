"""From the commitment, through the random value, to the draw."""

from typing import Any

from rest_framework import serializers

from allocation.api.fields import Id, Integer, List, Text, Time, reason
from allocation.api.resources.jobs import JobSerializer
from allocation.api.resources.steps import NextStepSerializer, describe_next_step
from allocation.api.shapes import Body, Output, Shape
from allocation.api.views import RoundView, operation, reached
from allocation.models import Commitment, Draw, Job, Snapshot
from allocation.models.limits import FEWEST_DIGITS, LONGEST_DESCRIPTION, MOST_DIGITS
from allocation.services.draw import randomness
from allocation.services.draw.commitments import Beacon, Ceremony, Source, commit_round
from allocation.services.draw.drawing import request_draw


class TierCountFields(Shape):
    tier = Integer(1)
    people = Integer()


class TierCountSerializer(Output, TierCountFields):
    pass


class SnapshotSerializer(Output):
    digest = Text()
    tier_counts = TierCountSerializer(many=True, help_text="Of those in the draw. Check them, and commit with them.")
    created_at = Time()


class CommitmentSerializer(Output):
    digest = Text(help_text="The hash of `terms`, which participants are mailed and the public record shows.")
    terms = serializers.DictField(help_text="As in the bundle. Its `source` names the randomness.")
    beacon_at = Time(allow_null=True, help_text="When the beacon is due, if that is the source.")
    created_at = Time()


class DrawSerializer(Output):
    value = Text(source="round.random_value.value", help_text="The beacon's signature or the ceremony's digits.")
    seed = Text(help_text="In hexadecimal.")
    digest = Text(help_text="Of the outcome.")
    created_at = Time()


class BeaconSource(Body):
    """A round of the drand quicknet beacon, an hour or more ahead by default. Give either `at` or `round`."""

    needs_one_of = ("at", "round")
    at = Time(help_text="Use the first round from this time on.")
    round = Id(help_text="Use the round with this number.")


class CeremonySource(Body):
    """A public event, such as rolling dice."""

    needs = ("description",)
    description = Text(LONGEST_DESCRIPTION, help_text="Where, when and how. It is public.")
    digits = Integer(FEWEST_DIGITS, MOST_DIGITS, help_text="How many digits it gives. 20 unless given.")


class TierCount(Body, TierCountFields):
    needs = ("tier", "people")


class Commit(Body):
    """Give either `beacon` or `ceremony`."""

    needs_one_of = ("beacon", "ceremony")
    example = {"ceremony": {"description": "Six dice, in the main hall at noon.", "digits": 6}}
    beacon = BeaconSource()
    ceremony = CeremonySource()
    tier_counts = List(TierCount(), help_text="Needed if there are several tiers. They must be the snapshot's.")
    based_on = Text(64, help_text="The digest of the snapshot that you checked. If there is another by now, 409.")


class BeaconValue(Body):
    needs = ("signature",)
    signature = Text(4096, help_text="In hexadecimal, or a relay's whole answer as text.")


class CeremonyValue(Body):
    needs = ("value",)
    example = {"value": "314156"}
    value = Text(2000, help_text="The digits, as text. Spaces and commas between them are fine.")


class CeremonyEntry(CeremonyValue):
    reason = reason("Needed to replace an entry, or to go on before every commitment mail has been sent.")


class SnapshotDetail(RoundView):
    @operation("get_snapshot", returns=SnapshotSerializer, needs_state=True)
    def get(self) -> dict[str, Any]:
        """Get the digest and the tiers of what was frozen at closing."""
        snapshot = reached(self.round, Snapshot.objects.defer("content"), "a snapshot once it has closed")
        counts = [{"tier": tier, "people": people} for tier, people in snapshot.tier_counts]
        return {"digest": snapshot.digest, "tier_counts": counts, "created_at": snapshot.created_at}


class CommitStep(RoundView):
    field_paths = {"description": "ceremony.description", "digits": "ceremony.digits"}

    @operation("commit_round", body=Commit, returns=CommitmentSerializer)
    def post(self) -> Commitment:
        """Commit to the odds and to a source of randomness.

        The digest is published and mailed to everyone. There is no way back.
        """
        counts = self.body.get("tier_counts")
        confirmed = None if counts is None else {count["tier"]: count["people"] for count in counts}
        return commit_round(
            **self.on_round, source=self._source(), tier_counts=confirmed, based_on=self.body.get("based_on")
        )

    def _source(self) -> Source:
        if "ceremony" in self.body:
            return Ceremony(**self.body["ceremony"])
        beacon = self.body["beacon"]
        return Beacon.at(beacon["at"]) if "at" in beacon else Beacon(beacon["round"])


class CommitmentDetail(RoundView):
    @operation("get_commitment", returns=CommitmentSerializer, needs_state=True)
    def get(self) -> Commitment:
        """Get the commitment."""
        return reached(self.round, Commitment.objects.all(), "a commitment once it is committed")


class BeaconStep(RoundView):
    @operation("accept_beacon", body=BeaconValue, returns=JobSerializer, status=202)
    def post(self) -> Job:
        """Bring the beacon's value, which starts the draw.

        The signature is verified. A server that has relays fetches it by itself.
        """
        randomness.accept_beacon(**self.on_round, text=self.body["signature"])
        return request_draw(**self.on_round)


class EnterCeremony(RoundView):
    @operation("enter_ceremony", body=CeremonyEntry, returns=NextStepSerializer)
    def post(self) -> dict[str, Any]:
        """Enter what the ceremony gave.

        Another officer must then confirm it.
        """
        randomness.enter_ceremony(**self.on_round, **self.body)
        return describe_next_step(self)


class ConfirmCeremony(RoundView):
    @operation("confirm_ceremony", body=CeremonyValue, returns=JobSerializer, status=202)
    def post(self) -> Job:
        """Confirm what the ceremony gave, which starts the draw.

        This needs the token of an officer other than the one who entered it, and the same digits.
        """
        randomness.confirm_ceremony(**self.on_round, **self.body)
        return request_draw(**self.on_round)


class DrawDetail(RoundView):
    @operation("get_draw", returns=DrawSerializer, needs_state=True)
    def get(self) -> Draw:
        """Get the draw's random value, seed and digest."""
        return reached(self.round, Draw.objects.all(), "a draw once its random value is in and the job is done")

    @operation("draw", returns=JobSerializer, status=202)
    def post(self) -> Job:
        """Get the draw's job, or start it again after a failure.

        A round is drawn once, and the random value fixes the outcome.
        """
        return request_draw(**self.on_round)
