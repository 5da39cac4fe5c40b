import json
import re

import pytest

from allocation.cli import main
from solver import solve
from solver.compare import compare
from tests.shared_data import shared_file
from tests.solver.odds import POPULAR_HOME, problem_of

PROBLEM = problem_of({"a": 1, "b": 1}, ann={"ranking": "a", "home": "b"}, bo="a b", cy="b")


@pytest.fixture
def problem_file(tmp_path):
    path = tmp_path / "problem.json"
    path.write_text(json.dumps(PROBLEM.to_dict()))
    return str(path)


def table_of(output):
    return [re.split(r"  +", line) for line in output.split("\n\n")[1].splitlines()]


def test_json_is_the_librarys_report_for_the_same_samples_and_seed(problem_file, capsys):
    assert main(["compare", problem_file, "--json", "--samples", "30", "--seed", "é"]) == 0
    output = capsys.readouterr()
    assert json.loads(output.out) == compare(solve(PROBLEM), samples=30, seed="é").to_dict()
    assert output.err == ""


def test_the_table_comes_with_every_assumption_and_note(problem_file, capsys):
    assert main(["compare", problem_file]) == 0
    output = capsys.readouterr().out
    header, gps, keep, give_up, cycles = table_of(output)
    assert header == ["Method", "First class", "Unassigned", "Tenants better off", "Tenants worse off"]
    assert gps == ["GPS", "1.50", "1.00", "0.50", "0.00"]
    assert (keep[3], cycles[4]) == ("0.00", "0.00")
    assert re.fullmatch(r"0\.3\d ± 0\.0\d", give_up[4])
    comparison = compare(solve(PROBLEM))
    for sentence in *comparison.notes, *(sentence for method in comparison.methods for sentence in method.assumptions):
        assert sentence in " ".join(output.split())


@pytest.mark.parametrize(
    "option", [("--samples", n) for n in ("1", "-5", "many", "2.5", "9" * 5000)] + [("--seed", ""), ("--changes", "-1")]
)
def test_a_bad_option_is_named(problem_file, option, capsys):
    with pytest.raises(SystemExit) as stopped:
        main(["compare", problem_file, *option])
    output = capsys.readouterr()
    assert (stopped.value.code, output.out) == (2, "")
    assert f"argument {option[0]}:" in output.err


def test_the_gains_from_false_rankings_stand_beside_each_methods_verdict(tmp_path, capsys):
    (path := tmp_path / "problem.json").write_text(json.dumps(POPULAR_HOME.to_dict()))
    assert main(["compare", str(path), "--samples", "2"]) == 0
    output = " ".join(capsys.readouterr().out.split())
    assert "False rankings under GPS Tenants Applicants Not sure of their first choice 1 7" in output
    assert "Largest gain at no loss 50.0 points none tried" in output
    for words in "GPS: yes.", "Top trading cycles: no.", "a lower bound":
        assert words in output
    assert main(["compare", str(path), "--samples", "2", "--changes", "1", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["misreporting"]["tenants"]["changes"] == 1


def test_a_missing_file_is_bad_input(tmp_path, capsys):
    assert main(["compare", str(tmp_path / "absent.json")]) == 2
    assert "absent.json" in capsys.readouterr().err


def test_the_wpi_spreadsheets_give_the_known_figures_and_no_tenant_columns(capsys):
    preferences, houses = (
        str(shared_file(f"data/wpi/2017-2018_{name}.csv")) for name in ("student_preference", "project_capacity")
    )
    assert (
        main(["compare", preferences, "--houses", houses, "--values", "scores", "--samples", "100", "--changes", "0"])
        == 0
    )
    _, gps, lottery, _ = table_of(capsys.readouterr().out)
    assert gps == ["GPS", "883.55", "33.68"]
    assert [float(cell.partition(" ± ")[0]) for cell in lottery[1:]] == pytest.approx([726, 66], abs=3)
