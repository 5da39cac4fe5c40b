import json
from pathlib import Path

import pytest

from allocation.formats.options import Options
from allocation.formats.problems import load_round
from allocation.formats.reading import read_houses
from benchmarks.workloads import workload
from solver import Problem, check, solve
from tests.shared_data import shared_file

LARGE = json.loads((Path(__file__).resolve().parents[1] / "fixtures/cases/large.json").read_text())


def problem_named(name):
    if name.startswith("workload "):
        return Problem.from_dict(workload(name.removeprefix("workload ")))
    if name.startswith("data/wpi"):
        houses = read_houses(shared_file("data/wpi/2017-2018_project_capacity.csv").read_bytes(), Options()).houses
        scores = shared_file("data/wpi/2017-2018_student_preference.csv").read_bytes()
        return load_round(scores, Options(values="scores"), houses).problem
    return load_round(shared_file(name).read_bytes(), Options()).problem


@pytest.mark.parametrize("name", LARGE)
def test_a_large_problem_has_its_known_totals_and_passes_the_check(name):
    assignment = solve(problem_named(name))
    classes, whole = assignment.class_numerators(), assignment.denominator
    totals = {
        "first_class": sum(row[0] for row in classes if row) / whole,
        "unassigned": sum(whole - sum(row) for row in classes) / whole,
    }
    assert totals == pytest.approx(LARGE[name], abs=1e-9, rel=0)
    assert check(assignment).ok
