"""Set the GPS odds beside lottery numbers and top trading cycles, simulated on the same rankings."""

import argparse
import json
import textwrap
from collections.abc import Sequence
from functools import partial

import solver
from allocation.cli.draw import seed_text
from allocation.cli.inputs import add_input_arguments, read_problem
from allocation.cli.output import print_table, progress_bar
from solver.compare import DEFAULT_SEED, FEWEST_SAMPLES, Comparison, Misreporting, compare
from solver.compare.gains import table_of

_LARGEST_COUNT = 1_000_000
_TEXT_WIDTH = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.add_argument(
        "--samples",
        type=partial(_count, FEWEST_SAMPLES),
        metavar="N",
        help="rounds to simulate for each method (20 to 1,000, by size)",
    )
    parser.add_argument(
        "--changes", type=partial(_count, 0), metavar="N", help="false rankings to try (up to 300, by size)"
    )
    parser.add_argument(
        "--seed", type=seed_text, default=DEFAULT_SEED, metavar="TEXT", help="decides the samples (%(default)s)"
    )
    parser.add_argument("--json", action="store_true", help="print the report as JSON")


def run(arguments: argparse.Namespace) -> int:
    problem = read_problem(arguments)
    with progress_bar("Solving") as progress:
        assignment = solver.solve(problem, progress)
    with progress_bar("Comparing") as progress:
        comparison = compare(
            assignment, samples=arguments.samples, changes=arguments.changes, seed=arguments.seed, progress=progress
        )
    if arguments.json:
        print(json.dumps(comparison.to_dict(), indent=2))
    else:
        _print_figures(comparison)
        _print_explanations(comparison)
        if comparison.misreporting:
            _print_misreporting(comparison, comparison.misreporting)
    return 0


def _count(least: int, text: str) -> int:
    if not (text.isascii() and text.isdecimal() and len(text) < 10 and least <= int(text) <= _LARGEST_COUNT):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {least} to {_LARGEST_COUNT}")
    return int(text)


def _print_figures(comparison: Comparison) -> None:
    print(f"Students: {comparison.students:,}. Tenants: {comparison.tenants:,}. Places: {comparison.places:,}.\n")
    header = ("Method", "First class", "Unassigned", "Tenants better off", "Tenants worse off")
    rows = []
    for method in comparison.methods:
        estimates = (method.first_class, method.unassigned, method.tenants_better_off, method.tenants_worse_off)
        rows.append((method.name, *(estimate.text for estimate in estimates)))
    shown = len(header) if comparison.tenants else header.index("Tenants better off")
    print_table(header[:shown], [row[:shown] for row in rows], right=range(1, shown))


def _print_explanations(comparison: Comparison) -> None:
    sections = [(method.name, method.assumptions) for method in comparison.methods]
    for title, sentences in ("Reading the figures", comparison.notes), *sections:
        _print_list(title, sentences)


def _print_misreporting(comparison: Comparison, misreporting: Misreporting) -> None:
    kinds, rows = table_of(misreporting.to_dict(), with_tenants=comparison.tenants > 0)
    print()
    print_table(["False rankings under GPS", *kinds], rows, right=range(1, len(kinds) + 1))
    verdicts = [
        f"{method.name}: {'no' if incentive.strategy_proof else 'yes'}. {incentive.reason}"
        for method, incentive in zip(comparison.methods, misreporting.methods, strict=True)
    ]
    _print_list("Can the method be gamed?", verdicts)
    _print_list("Reading the gains", misreporting.notes)


def _print_list(title: str, sentences: Sequence[str]) -> None:
    print(f"\n{title}")
    for sentence in sentences:
        print(textwrap.fill(sentence, _TEXT_WIDTH, initial_indent="- ", subsequent_indent="  "))
