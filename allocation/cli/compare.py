"""Set the GPS odds beside lottery numbers and top trading cycles, simulated on the same rankings."""

import argparse
import json
import textwrap

import solver
from allocation.cli.draw import seed_text
from allocation.cli.inputs import add_input_arguments, read_problem
from allocation.cli.output import print_table, progress_bar
from solver.compare import DEFAULT_SEED, FEWEST_SAMPLES, Comparison, compare

_MOST_SAMPLES = 1_000_000
_TEXT_WIDTH = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.add_argument(
        "--samples", type=_samples, metavar="N", help="rounds to simulate for each method (20 to 1,000, by size)"
    )
    parser.add_argument(
        "--seed", type=seed_text, default=DEFAULT_SEED, metavar="TEXT", help="decides the simulations (%(default)s)"
    )
    parser.add_argument("--json", action="store_true", help="print the report as JSON")


def run(arguments: argparse.Namespace) -> int:
    problem = read_problem(arguments)
    with progress_bar("Solving") as progress:
        assignment = solver.solve(problem, progress)
    with progress_bar("Simulating") as progress:
        comparison = compare(assignment, samples=arguments.samples, seed=arguments.seed, progress=progress)
    if arguments.json:
        print(json.dumps(comparison.to_dict(), indent=2))
    else:
        _print_figures(comparison)
        _print_explanations(comparison)
    return 0


def _samples(text: str) -> int:
    if not (text.isascii() and text.isdecimal() and len(text) < 10 and FEWEST_SAMPLES <= int(text) <= _MOST_SAMPLES):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {FEWEST_SAMPLES} to {_MOST_SAMPLES}")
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
        print(f"\n{title}")
        for sentence in sentences:
            print(textwrap.fill(sentence, _TEXT_WIDTH, initial_indent="- ", subsequent_indent="  "))
