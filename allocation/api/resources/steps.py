"""A round's steps, other than those from the commitment to the draw."""

from dataclasses import fields
from typing import Any

from rest_framework import serializers
from rest_framework.reverse import reverse

from allocation.api.fields import Boolean, Choice, Integer, Text, Time, reason, sentences
from allocation.api.resources.jobs import JobSerializer
from allocation.api.resources.rounds import RoundSerializer
from allocation.api.shapes import Body, Output
from allocation.api.views import RoundView, operation
from allocation.models import Job, Round
from allocation.services.draw import lifecycle
from allocation.services.draw.drawing import publish_round
from allocation.services.draw.readiness import next_step
from allocation.services.draw.solving import request_comparison, request_solve

# Each is also the name of its route.
STEPS = "open close solve commit beacon enter-ceremony confirm-ceremony draw publish follow-up".split()  # noqa: SIM905


class ObstacleSerializer(Output):
    key = Text(help_text="Stable, unlike the wording.")
    problem = Text()
    remedy = Text()
    details = sentences("The problem house by house, or tier by tier.")


class NextStepSerializer(Output):
    step = Choice(STEPS, allow_null=True, help_text="Null if nothing is left to do.")
    url = serializers.URLField(allow_null=True, help_text="Where to POST to take the step.")
    blockers = ObstacleSerializer(many=True, help_text="The step is refused while there are any.")
    warnings = ObstacleSerializer(many=True)
    job = JobSerializer(allow_null=True, help_text="The last job for this step.")


class RemindedSerializer(Output):
    reminded = Integer(help_text="How many mails were queued.")


class Reopening(Body):
    needs = ("reason",)
    reason = reason(blank=False)
    closes_at = Time(allow_null=True, help_text="The new deadline. Without one, the round is open until you close it.")


class Cancellation(Body):
    needs = ("reason",)
    reason = reason("If the round is committed, this is mailed to everyone and stays PUBLIC for ever.", blank=False)
    may_be_public = Boolean(help_text="True unless given. With false, a round that is committed by now answers 409.")


def describe_next_step(view: RoundView) -> dict[str, Any]:
    step = next_step(view.round)
    name = step.key.replace("_", "-") or None
    url = name and reverse(f"api:{name}", args=[view.round.pk], request=view.request)
    return {field.name: getattr(step, field.name) for field in fields(step)} | {"step": name, "url": url}


class NextStep(RoundView):
    @operation("get_next_step", returns=NextStepSerializer)
    def get(self) -> dict[str, Any]:
        """See what comes next, and what stands in its way."""
        return describe_next_step(self)


class Open(RoundView):
    @operation("open_round", returns=RoundSerializer)
    def post(self) -> Round:
        """Open a draft, and invite its participants."""
        return lifecycle.open_round(**self.on_round)


class Remind(RoundView):
    @operation("remind", returns=RemindedSerializer)
    def post(self) -> dict[str, int]:
        """Remind those who have not answered.

        Nobody gets more than one reminder a day.
        """
        return {"reminded": lifecycle.remind(**self.on_round)}


class Close(RoundView):
    @operation("close_round", returns=RoundSerializer)
    def post(self) -> Round:
        """Take no more answers, and freeze the snapshot."""
        return lifecycle.close_round(**self.on_round)


class Reopen(RoundView):
    @operation("reopen_round", body=Reopening, returns=RoundSerializer)
    def post(self) -> Round:
        """Take answers again.

        This discards the snapshot and the odds. It is possible until the commitment. If the round is open already
        with another deadline than `closes_at`, the answer is 409.
        """
        return lifecycle.reopen_round(**self.on_round, **self.body)


class Solve(RoundView):
    @operation("solve", returns=JobSerializer, status=202)
    def post(self) -> Job:
        """Compute and check the odds.

        A repeat gives the job that is under way or done. After a failure it starts another.
        """
        return request_solve(**self.on_round)


class Compare(RoundView):
    @operation("compare", returns=JobSerializer, status=202)
    def post(self) -> Job:
        """Compare the odds with lottery numbers and top trading cycles."""
        return request_comparison(**self.on_round)


class Publish(RoundView):
    @operation("publish_round", returns=RoundSerializer)
    def post(self) -> Round:
        """Make the drawn result final, make the offers and tell everyone."""
        return publish_round(**self.on_round)


class Cancel(RoundView):
    @operation("cancel_round", body=Cancellation, returns=RoundSerializer)
    def post(self) -> Round:
        """End the round with no result.

        This is possible until publication, and cannot be undone.
        """
        return lifecycle.cancel_round(**self.on_round, **self.body)
