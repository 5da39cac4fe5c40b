"""What the commands show: results on standard output, progress and warnings on standard error."""

import json
import sys
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager

import solver
from allocation.formats.errors import printable

NO_HOUSE = "(no house)"
_WIDEST_COLUMN = 48


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yield a callback that takes the share done, from 0 to 1. Only a terminal gets a bar."""
    if not sys.stderr.isatty():
        yield lambda share: None
        return

    from tqdm import tqdm  # Slow to import, and scripts never need it.

    with tqdm(desc=label, total=100, leave=False, bar_format="{l_bar}{bar}| {elapsed}", file=sys.stderr) as bar:

        def advance(share: float) -> None:
            bar.update(int(share * 100) - bar.n)

        yield advance


def warn(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr)


def entry_heading(problem: solver.Problem) -> str:
    return "Person or group" if any(agent.size > 1 for agent in problem.agents) else "Person"


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]], right: Collection[int] = ()) -> None:
    """Print aligned columns. `right` holds the indices of those that hold numbers."""
    lines = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [min(max(map(len, column)), _WIDEST_COLUMN) for column in zip(*lines, strict=True)]
    pattern = "  ".join(f"{{:{'>' if index in right else '<'}{width}}}" for index, width in enumerate(widths))
    sys.stdout.writelines(pattern.format(*line).rstrip() + "\n" for line in lines)


def print_json_members(key: str, members: Mapping[str, object], **lists: Sequence[object]) -> None:
    """Print `{key: members}` a member a line, then any `lists`. Exact odds can run to gigabytes: none are joined."""
    sys.stdout.write(f"{{{json.dumps(key)}: {{")
    for position, (name, value) in enumerate(members.items()):
        sys.stdout.write(f"{',' if position else ''}\n {json.dumps(name)}: {json.dumps(value)}")
    sys.stdout.write("\n}")
    for name, items in lists.items():
        lines = ",".join(f"\n {json.dumps(item)}" for item in items)
        sys.stdout.write(f", {json.dumps(name)}: [{lines}\n]")
    sys.stdout.write("}\n")
