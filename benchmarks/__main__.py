"""Measure speed and memory, and print a Markdown table. Exit with status 1 if a target is missed or a step fails."""

import argparse
import os
import platform
import re
import sys
import tempfile
from pathlib import Path

from benchmarks.rows import Row, select
from benchmarks.runner import Runner
from benchmarks.steps import WrongResult

_HEADER = ("Step", "Workload", "Time", "Peak memory", "Ratio", "In units of", "Target")
_WIDTHS = (15, 15, 24, 11, 6, 27, 25)
_FIGURES = re.compile(r"(?<=<!-- figures -->\n).*?(?=<!-- end of figures -->)", re.DOTALL)


def main(words: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "rows", nargs="*", metavar="ROW", help="targets, cliffs, a step, a workload or STEP:WORKLOAD (all rows)"
    )
    parser.add_argument("--seed", type=int, default=1, help="the seed of the workloads (1)")
    parser.add_argument("--list", action="store_true", help="name the rows, and measure nothing")
    parser.add_argument("--write", type=Path, metavar="PAGE", help="also replace the figures in docs/performance.md")
    arguments = parser.parse_args(words)
    try:
        rows = select(arguments.rows)
    except ValueError as error:
        parser.error(str(error))
    page = arguments.write
    if page and not (page.is_file() and _FIGURES.search(page.read_text(encoding="utf-8"))):
        parser.error(f"{page} is not a page with the marks <!-- figures --> and <!-- end of figures -->")
    if arguments.list:
        print(*(":".join(row.task) for row in rows), sep="\n")
        return 0

    lines = [_conditions(arguments.seed), "", _line(*_HEADER), _line(*("-" * width for width in _WIDTHS))]
    print(*lines, sep="\n", flush=True)
    status = 0
    with tempfile.TemporaryDirectory(prefix="roomdraw-bench-") as folder:
        runner = Runner(Path(folder), arguments.seed)
        for row in rows:
            line, holds = _measure(row, runner)
            print(line, flush=True)
            lines.append(line)
            status |= not holds
    if page:
        text = _FIGURES.sub(lambda _: "\n".join(lines) + "\n", page.read_text(encoding="utf-8"))
        page.write_text(text, encoding="utf-8")
    return status


def _measure(row: Row, runner: Runner) -> tuple[str, bool]:
    try:
        unit, cost = runner.cost(row.unit), runner.cost(row.task)
    except WrongResult as error:
        print(f"{':'.join(row.task)}: {error}", file=sys.stderr)
        return _line(*row.task, "", "", "", "", "FAILED"), False
    ratio = cost.seconds / unit.seconds
    holds = row.holds(ratio, cost.megabytes)
    elapsed = "" if cost.elapsed is None else f" ({_number(cost.elapsed)} s elapsed)"
    borrowed = "" if row.unit.workload == row.task.workload else f" on {row.unit.workload}"
    bounds = (("≤ {}", row.at_most), ("≥ {}", row.at_least), ("≤ {:,} MB", row.megabytes))
    target = ", ".join(form.format(bound) for form, bound in bounds if bound is not None)
    line = _line(
        *row.task,
        f"{_number(cost.seconds)} s{elapsed}",
        f"{cost.megabytes:,.0f} MB",
        _number(ratio),
        f"{row.unit.step}{borrowed}, {_number(unit.seconds)} s",
        target and f"{target}: {'met' if holds else 'MISSED'}",
    )
    return line, holds


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.1f}" if value >= 1 else f"{value:.2g}"


def _line(*cells: str) -> str:
    return "| " + " | ".join(cell.ljust(width) for cell, width in zip(cells, _WIDTHS, strict=True)) + " |"


def _conditions(seed: int) -> str:
    details = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", details.read_text()) if details.exists() else None
    return (
        f"Seed {seed}; {model[1] if model else platform.machine()}, {os.cpu_count()} cores, {platform.system()}, "
        f"Python {platform.python_version()}; load average {os.getloadavg()[0]:.1f} at the start."
    )


if __name__ == "__main__":
    sys.exit(main())
