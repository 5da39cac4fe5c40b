"""Something that blocks a step or deserves a look first."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Obstacle:
    """`key` is stable, so that a page can link to the remedy. `details` break the problem down, a sentence each."""

    key: str
    problem: str
    remedy: str
    details: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.problem} {self.remedy}"
