"""Test the guarantees on odds from any source. The exit status is 1 if one of them is broken."""

import argparse
import json

import solver
from allocation.cli.inputs import add_input_arguments, blaming, read_file, read_problem
from allocation.formats import limits
from allocation.formats.errors import printable
from allocation.formats.json_text import load_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser, metavar="PROBLEM")
    parser.add_argument("assignment", metavar="ASSIGNMENT", help="the odds in JSON, as `solve --json` prints them")
    parser.add_argument("--json", action="store_true", help="print the findings as JSON")


def run(arguments: argparse.Namespace) -> int:
    problem = read_problem(arguments)
    with blaming(arguments.assignment):
        content = read_file(arguments.assignment, limits.ASSIGNMENT_BYTES)
        written = load_json(content, what="the assignment", max_bytes=limits.ASSIGNMENT_BYTES)
        assignment = solver.Assignment.from_dict(problem, written)
    report = solver.check(assignment)
    if arguments.json:
        print(json.dumps(report.to_dict(), indent=1))
    else:
        for finding in report.findings:
            print(f"{'ok    ' if finding.ok else 'FAILED'}  {finding.key.replace('_', ' ')}: {finding.title}")
            if finding.witness:
                print(f"        {printable(finding.witness)}")
    return 0 if report.ok else 1
