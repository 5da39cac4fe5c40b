"""`roomdraw import` and `roomdraw export`."""

import json

import pytest
from django.core.management import call_command

from allocation.formats.errors import BadInput
from tests.allocation.formats.files import FORMS, PROBLEM


def test_files_go_in_and_the_problem_comes_out(empty_campus, tmp_path, capsys):
    call_command("import", empty_campus.id, "houses", FORMS / "houses.csv")
    call_command("import", empty_campus.id, "rankings", FORMS / "google-forms.csv")
    out, err = capsys.readouterr()
    assert "student2@example.edu likes Søndergård best, then North Hall." in out
    assert "Rankings: 7 added, 0 changed, 0 unchanged." in out
    assert "answered twice" in err
    call_command("export", empty_campus.id, "problem", "--out", tmp_path / "problem.json")
    assert json.loads((tmp_path / "problem.json").read_bytes()) == PROBLEM


def test_a_dry_run_changes_nothing(empty_campus, capsys):
    call_command("import", empty_campus.id, "houses", FORMS / "houses.csv", "--dry-run")
    assert "Add North Hall, with 2 beds." in capsys.readouterr().out
    assert not empty_campus.round.houses.exists()


def test_a_faulty_file_is_bad_input_with_its_name_and_row(campus):
    with pytest.raises(BadInput, match=r"(?s)column-per-choice\.csv: .*row 2: "):
        call_command("import", campus.id, "rankings", FORMS / "column-per-choice.csv")


def test_the_format_follows_the_files_name(campus, tmp_path):
    call_command("export", campus.id, "roster", "--out", tmp_path / "roster.xlsx")
    assert (tmp_path / "roster.xlsx").read_bytes().startswith(b"PK")
    with pytest.raises(BadInput, match="cannot be written"):
        call_command("export", campus.id, "roster", "--out", tmp_path)
