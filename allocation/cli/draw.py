"""Print one outcome, drawn with everyone's exact odds. The same input and seed always give the same outcome."""

import argparse

import solver
from allocation.cli.inputs import add_input_arguments, read_problem
from allocation.cli.output import NO_HOUSE, entry_heading, print_json_members, print_table, progress_bar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.add_argument("--seed", required=True, type=seed_text, metavar="TEXT", help="its UTF-8 bytes decide the draw")
    parser.add_argument("--json", action="store_true", help='print {"outcome": {person: house or null}}')


def seed_text(text: str) -> str:
    """An empty seed is nearly always a shell variable that was never set."""
    if not text:
        raise argparse.ArgumentTypeError("the seed is empty")
    try:
        text.encode()
    except UnicodeEncodeError:
        raise argparse.ArgumentTypeError("the seed is not UTF-8 text") from None
    return text


def run(arguments: argparse.Namespace) -> int:
    problem = read_problem(arguments)
    with progress_bar("Solving") as progress:
        assignment = solver.solve(problem, progress)
    outcome = solver.draw(assignment, arguments.seed.encode())
    if arguments.json:
        print_json_members("outcome", outcome)
        return 0
    indices = {house.id: index for index, house in enumerate(problem.houses)}
    lines = []
    for agent in problem.agents:
        if (house := outcome[agent.id]) is None:
            lines.append((agent.id, NO_HOUSE, ""))
        else:
            rank = next(rank for rank, tie in enumerate(agent.ranking, 1) if indices[house] in tie)
            lines.append((agent.id, house, str(rank)))
    print_table((entry_heading(problem), "House", "Rank"), lines, right=(2,))
    return 0
