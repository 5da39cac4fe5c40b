"""`solve`, `draw` and `check`, as a user runs them."""

import io
import json
import subprocess
import sys
from fractions import Fraction

import pytest

import solver
from allocation.cli import main
from tests.allocation.formats.files import FORMS, PROBLEM, SHAPES, as_xlsx
from tests.shared_data import shared_file

CASES = FORMS.parent / "cases"
LARGE = json.loads((CASES / "large.json").read_text())
INVALID = [json.loads(line) for line in (CASES / "invalid.jsonl").read_text().splitlines()]
ODDS = solver.solve(solver.Problem.from_dict(PROBLEM))


@pytest.fixture
def roomdraw(capsys):
    def run(*words):
        return (main(list(map(str, words))), *capsys.readouterr())

    return run


@pytest.fixture
def saved(tmp_path):
    def save(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save


@pytest.mark.parametrize("shape", SHAPES)
def test_solve_reads_each_form_as_the_problem(roomdraw, shape):
    status, out, err = roomdraw("solve", FORMS / f"{shape}.csv", "--houses", FORMS / "houses.csv", "--json")
    assert (status, json.loads(out)) == (0, ODDS.to_dict())
    assert ("answered twice" in err) if shape == "google-forms" else err == ""


@pytest.mark.parametrize("name", [name for name in LARGE if name.startswith("data/")])
def test_public_data_gives_the_known_figures(roomdraw, name):
    if "wpi" in name:
        words = [shared_file("data/wpi/2017-2018_student_preference.csv"), "--values", "scores"]
        words += ["--houses", shared_file("data/wpi/2017-2018_project_capacity.csv")]
    else:
        words = [shared_file(name)]
    assert roomdraw("solve", *words)[1].splitlines()[-2:] == [
        f"Expected in their first class: {LARGE[name]['first_class']:.6f}",
        f"Expected unassigned: {LARGE[name]['unassigned']:.6f}",
    ]


def test_the_table_shows_each_chance(roomdraw, saved):
    lines = roomdraw("solve", saved("a.csv", "id,North\nann,1\nbo,1\ncy,1"))[1].splitlines()
    assert lines[:3] == [
        "Person  Rank  House       Chance  Exactly",
        "ann        1  North       33.33%  1/3",
        "ann           (no house)  66.67%  2/3",
    ]


@pytest.mark.parametrize("case", INVALID, ids=lambda case: case["name"])
def test_an_invalid_problem_gets_one_message_and_status_2(roomdraw, saved, case):
    status, out, err = roomdraw("solve", saved("bad.json", json.dumps(case["problem"])))
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert "bad.json" in err
    assert case["message_names"] in err


def test_a_message_names_the_file_at_fault(roomdraw, saved, tmp_path):
    status, _, err = roomdraw("solve", FORMS / "rank-grid.csv", "--houses", saved("halls.csv", "House,Size\nNorth,2"))
    assert status == 2
    assert 'halls.csv: row 1: column "Size"' in err
    assert "--houses-column" in err
    assert "none.csv: it cannot be read" in roomdraw("solve", tmp_path / "none.csv")[2]
    assert roomdraw("solve", tmp_path)[0] == 2


@pytest.mark.parametrize(
    "content",
    [
        "id,North\n1,1\n2,1\n3,1",
        "# ALTERNATIVE NAME 1: North\n3: 1",
        json.dumps({"houses": [{"id": "North"}], "agents": [{"id": id_, "ranking": [["North"]]} for id_ in "123"]}),
    ],
)
def test_capacities_come_from_an_option_or_a_table(roomdraw, saved, content):
    for words in (["--capacity", 2], ["--houses", saved("houses.csv", "House,Beds\nNorth,2")]):
        odds = json.loads(roomdraw("solve", saved("input", content), *words, "--json")[1])
        assert odds == {"assignment": {id_: {"North": "2/3"} for id_ in "123"}}


def test_a_rounds_rules_apply_to_files_too(roomdraw, saved):
    houses = [["House", "Beds", "Held", "Retainable"], ["North", "3", "1", "yes"], ["South", "1", "0", "no"]]
    people = [["id", "Home", "Pre-placed", "Intent", "Choice 1"], ["ann", "", "North", "", ""]]
    people += [["bo", "North", "", "leave", ""], ["cy", "South", "", "", "North"], ["di", "", "", "", "North"]]
    book = saved("round.xlsx", as_xlsx({"Houses": houses, "Answers": people}))
    odds = json.loads(roomdraw("solve", book, "--houses", book, "--json")[1])
    assert odds == {"assignment": {"cy": {"North": "1/2"}, "di": {"North": "1/2"}}}


def test_too_many_tenants_are_refused_by_row(roomdraw, saved):
    assert "row 3" in roomdraw("solve", saved("a.csv", "id,Home,North\nann,North,1\nbo,North,1"))[2]


@pytest.mark.parametrize("seed", ["2026", "Søndergård"])
def test_draw_takes_the_seeds_utf8_bytes(roomdraw, seed):
    outcome = solver.draw(ODDS, seed.encode())
    assert json.loads(roomdraw("draw", FORMS / "problem.json", "--seed", seed, "--json")[1]) == {"outcome": outcome}
    lines = roomdraw("draw", FORMS / "problem.json", "--seed", seed)[1].splitlines()[1:]
    assert all((house or "(no house)") in line for line, house in zip(lines, outcome.values(), strict=True))


def test_check_passes_solves_odds_from_standard_input(roomdraw, monkeypatch):
    odds = roomdraw("solve", FORMS / "problem.json", "--json")[1]
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(odds.encode())))
    status, out, _ = roomdraw("check", FORMS / "problem.json", "-")
    assert (status, [line[:2] for line in out.splitlines()]) == (0, ["ok"] * 4)


def test_check_tells_a_broken_guarantee_from_bad_input(roomdraw, saved):
    rows = ODDS.to_dict()["assignment"].items()
    halved = {agent: {house: str(Fraction(odds) / 2) for house, odds in row.items()} for agent, row in rows}
    status, out, _ = roomdraw("check", FORMS / "problem.json", saved("a.json", json.dumps({"assignment": halved})))
    assert status == 1
    assert "FAILED  ordinally efficient" in out
    assert "@example.edu" in out
    assert roomdraw("check", FORMS / "problem.json", saved("b.json", '{"assignment": {}}'))[0] == 2


def test_a_name_cannot_steer_the_terminal(roomdraw, saved):
    problem = {"houses": [{"id": "a\x1b[2J"}], "agents": [{"id": "b\nc", "ranking": [["a\x1b[2J"]]}]}
    assert r"b\nc       1  a\x1b[2J" in roomdraw("solve", saved("a.json", json.dumps(problem)))[1]


def test_solving_json_loads_neither_django_nor_the_table_readers():
    script = "import sys; from allocation.cli import main; main(sys.argv[1:]); print(*sys.modules, file=sys.stderr)"
    done = subprocess.run(
        [sys.executable, "-c", script, "solve", FORMS / "problem.json"], capture_output=True, text=True
    )
    loaded = set(done.stderr.split())
    assert "solver" in loaded
    assert not loaded & {"django", "tqdm", "python_calamine", "xlsxwriter", "allocation.formats.tables"}
