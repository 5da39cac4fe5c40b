"""What the commands show: results on standard output, progress and warnings on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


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
