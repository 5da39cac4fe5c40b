"""Print everyone's exact odds: as a table, or with --json as fractions that `roomdraw check` reads."""

import argparse
from functools import cache

import solver
from allocation.cli.inputs import add_input_arguments, read_problem
from allocation.cli.output import NO_HOUSE, entry_heading, print_json_members, print_table, progress_bar
from allocation.text.chances import decimal_text, percent_text, short_fraction


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print the assignment as JSON, in exact fractions")


def run(arguments: argparse.Namespace) -> int:
    problem = read_problem(arguments)
    with progress_bar("Solving") as progress:
        assignment = solver.solve(problem, progress)
    if arguments.json:
        written = assignment.to_dict()
        print_json_members("assignment", written.pop("assignment"), **written)
    else:
        _print_odds(assignment)
    return 0


def _print_odds(assignment: solver.Assignment) -> None:
    problem, whole = assignment.problem, assignment.denominator
    chance = cache(lambda numerator: (percent_text(numerator, whole), short_fraction(numerator, whole)))
    lines: list[tuple[str, ...]] = []
    first_class = unassigned = 0
    for agent, row in zip(problem.agents, assignment.rows, strict=True):
        for rank, tie in enumerate(agent.ranking, 1):
            for house in filter(row.__contains__, tie):
                lines.append((agent.id, str(rank), problem.houses[house].id, *chance(row[house])))
                first_class += agent.size * row[house] if rank == 1 else 0
        if lacking := whole - sum(row.values()):
            lines.append((agent.id, "", NO_HOUSE, *chance(lacking)))
            unassigned += agent.size * lacking
    print_table((entry_heading(problem), "Rank", "House", "Chance", "Exactly"), lines, right=(1, 3))
    if assignment.uses:
        print()
        print_table(("House", "For", "Rooms", "Places"), [_use_line(problem, use) for use in assignment.uses], (2, 3))
    people, beds = sum(agent.size for agent in problem.agents), sum(house.capacity for house in problem.houses)
    print(f"\nPeople: {people}. {'Places' if problem.is_plain else 'Beds'}: {beds}.")
    print(f"Expected in their first class: {decimal_text(first_class, whole, 6)}")
    print(f"Expected unassigned: {decimal_text(unassigned, whole, 6)}")


def _use_line(problem: solver.Problem, use: solver.Use) -> tuple[str, ...]:
    who = "individuals" if use.size == 1 else f"groups of {use.size}"
    if use.tenant is not None:
        who = f"tenant {use.tenant}"
    elif use.sharing is not None:
        who += f", sharing {use.sharing}" if use.sharing else ", no sharing value"
    rooms = use.rooms if isinstance(use.rooms, int) else len(use.rooms)
    return problem.houses[use.house].id, who, str(rooms), str(use.places)
