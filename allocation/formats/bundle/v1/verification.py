"""Re-derives a draw from its bundle, trusting nothing in it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Literal

import solver
from allocation.formats.bundle.v1.receipts import describe_receipt
from allocation.formats.bundle.v1.roster import require_snapshot_follows
from allocation.formats.bundle.v1.shape import Mismatch, require_bundle_shape
from allocation.formats.bundle.v1.snapshot import problem_of
from allocation.formats.bundle.v1.sources import check_source, readable
from allocation.formats.bundle.v1.trail import Trail
from allocation.formats.canonical import Document, digest, seed_for
from allocation.formats.errors import printable, quote


@dataclass(frozen=True)
class Line:
    """A check that passed or failed, something worth knowing, or something that no bundle can show."""

    status: Literal["ok", "failed", "note", "unproven"]
    subject: str
    text: str


class Verifier:
    trail: Trail
    assignment: solver.Assignment

    def __init__(self, bundle: Document, commitment: str | None, receipt: str | None) -> None:
        self.bundle, self.expected, self.receipt = bundle, commitment, receipt
        self.caveats: list[str] = []

    @property
    def terms(self) -> Document:
        terms: Document = self.bundle["commitment"]["terms"]
        return terms

    def lines(self) -> Iterator[Line]:
        """A line for each check as it ends. Each check rests on those before it, so the first failure is the last."""
        for subject, check in self.checks():
            try:
                yield Line("ok", subject, check())
            except (Mismatch, solver.InvalidProblem, solver.InvalidAssignment) as error:
                yield Line("failed", subject, printable(str(error)))
                return
        yield from (Line("note", "note", text) for text in self.notes())
        yield from (Line("unproven", "unproven", text) for text in self.caveats)

    def checks(self) -> Iterator[tuple[str, Callable[[], str]]]:
        yield "format", self.check_format
        yield "audit trail", self.check_trail
        yield "commitment", self.check_commitment
        yield "rankings", self.check_rankings
        yield "randomness", self.check_randomness
        yield "odds format", self.read_odds
        for finding in solver.check(self.assignment).findings:
            yield finding.key.replace("_", " "), partial(_passed, finding)
        yield "odds", self.check_odds
        yield "draw", self.check_draw
        if (receipt := self.receipt) is not None:
            yield "receipt", lambda: describe_receipt(self.bundle, self.trail, receipt)

    def check_format(self) -> str:
        require_bundle_shape(self.bundle)
        return f"version {self.bundle['version']} bundle of the round {quote(self.terms['round']['name'])}"

    def check_trail(self) -> str:
        self.trail = Trail(self.bundle["audit"], self.terms["round"]["key"])
        return f"{len(self.trail.entries):,} entries in one unbroken chain, with one commitment and one draw"

    def check_commitment(self) -> str:
        stated, committed = self.bundle["commitment"]["digest"], self.trail.last("round.committed")
        if digest("commitment", self.terms) != stated:
            raise Mismatch("The commitment's terms have been altered: they do not match its digest.")
        if self.expected not in (None, stated):
            raise Mismatch(f"The bundle holds the commitment {stated}, which is not the one that you gave.")
        for part, action in (("snapshot", "round.closed"), ("odds", "round.solved")):
            if not digest(part, self.bundle[part]) == self.terms[part] == self.trail.last(action)["details"][part]:
                raise Mismatch(f"The bundle does not hold the {part} that the commitment and the trail name.")
        if (committed["details"]["commitment"], committed["previous"]) != (stated, self.terms["audit_head"]):
            raise Mismatch("The trail is not the one that was committed to.")
        if self.expected is None:
            self.caveats.append("That this is the commitment that was published. Give yours with --commitment.")
        return f"{stated}, the one that you gave" if self.expected else str(stated)

    def check_rankings(self) -> str:
        require_snapshot_follows(self.bundle["snapshot"], self.trail, self.terms)
        self.caveats.append(
            "That the roster, tiers, beds and eligibility are true. They are as the office entered them."
        )
        if self.receipt is None:
            self.caveats.append("That a ranking is what its student sent. Each can check their own with --receipt.")
        people = len(self.bundle["snapshot"]["people"])
        return f"the snapshot holds the last recorded tier, home and answer of all {people:,} participants"

    def check_randomness(self) -> str:
        finding, caveats = check_source(self.terms["source"], self.bundle["draw"]["value"], self.trail)
        self.caveats[:0] = caveats
        return finding

    def read_odds(self) -> str:
        problem = problem_of(self.bundle["snapshot"])
        self.assignment = solver.Assignment.from_compact(problem, self.bundle["odds"])
        return f"exact odds of {len(problem.agents):,} people for {len(problem.houses):,} houses"

    def check_odds(self) -> str:
        """Only class odds are unique, and a later solver may split a class among its houses in another way."""
        committed, fresh = self.assignment, solver.solve(self.assignment.problem)
        scale = {0: 0}  # Numerators repeat, and multiplying them is slow.
        for agent, stated, computed in zip(
            committed.problem.agents, committed.class_numerators(), fresh.class_numerators(), strict=True
        ):
            for numerator, right in zip(stated, computed, strict=True):
                if numerator not in scale:
                    quotient, remainder = divmod(numerator * fresh.denominator, committed.denominator)
                    scale[numerator] = -1 if remainder else quotient
                if scale[numerator] != right:
                    raise Mismatch(f"The odds of participant {quote(agent.id)} are not those of the GPS rule.")
        return "solving again gives everyone the same chance of each class"

    def check_draw(self) -> str:
        stated = self.bundle["draw"]
        seed = seed_for(self.bundle["commitment"]["digest"], self.terms["source"], stated["value"])
        if stated["seed"] != seed.hex():
            raise Mismatch("The seed is not the one that the commitment and the random value give.")
        outcome = solver.draw(self.assignment, seed)
        if outcome != stated["outcome"]:
            everyone = outcome.keys() | stated["outcome"].keys()
            wrong = min(id_ for id_ in everyone if outcome.get(id_, ...) != stated["outcome"].get(id_, ...))
            raise Mismatch(f"The result of participant {quote(wrong)} is not the one that the seed draws.")
        if self.trail.last("round.drawn")["details"]["outcome"] != digest("outcome", outcome):
            raise Mismatch("The trail records another outcome than the one that the seed draws.")
        return f"drawing again gives the same {len(outcome):,} results"

    def notes(self) -> Iterator[str]:
        if self.trail.state != "published":
            yield "The round was CANCELLED after its draw." if self.trail.state == "cancelled" else "Not published yet."
        if reopened := self.trail.all("round.reopened"):
            yield f"The round was reopened {len(reopened)} time(s) before its commitment."
        if corrected := self.trail.all("result.corrected"):
            yield f"The office has since made {len(corrected):,} correction(s). They stand beside the drawn result."
        yield f"The trail ends at {readable(self.trail.entries[-1]['time'])}. Later entries would be in a later bundle."


def _passed(finding: solver.Finding) -> str:
    if not finding.ok:
        raise Mismatch(finding.witness)
    return finding.title[0].lower() + finding.title[1:]
