import hashlib
import json
import os
import subprocess
import sys

import pytest

from allocation.cli import main
from allocation.formats.bundle.reading import LARGEST_BUNDLE
from tests.allocation.formats.bundle.forgery import GOLDEN, entries, golden

# These files stand for published draws. They never change, and every later version must verify them.
FINGERPRINTS = {
    "v1-beacon.json": "c9c0ecea0c957c25fde195797333a38168a5bf4c6ff523f1d67518666c4b0ebb",
    "v1-ceremony.json": "58846ebb3eb882c609b45f49ec7b084eb02a6c785f3babafbb1fe8c71d290886",
    "v1-operator.json": "7b9f75880f3940e08d045a1f1ab89ad36814e46693830613b7a0bf831b2e33e2",
}


def verify(capsys, *arguments):
    status = main(["verify", *map(str, arguments)])
    return status, *capsys.readouterr()


@pytest.mark.parametrize("name", FINGERPRINTS)
def test_the_golden_bundles_verify_for_ever(capsys, name):
    assert hashlib.sha256((GOLDEN / name).read_bytes()).hexdigest() == FINGERPRINTS[name]
    status, out, err = verify(capsys, GOLDEN / name)
    assert (status, err) == (0, "")
    assert sum(line.startswith("ok ") for line in out.splitlines()) == 12


def test_it_needs_no_django_and_makes_no_data_folder(tmp_path):
    script = "import sys; from allocation.cli import main; sys.exit(main() or 'django' in sys.modules)"
    environment = os.environ | {"ROOMDRAW_DATA_DIR": str(tmp_path / "data")}
    command = [sys.executable, "-c", script, "verify", GOLDEN / "v1-beacon.json"]
    assert subprocess.run(command, env=environment, capture_output=True).returncode == 0
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "caveat"),
    [
        ("beacon", "When the commitment was first seen"),
        ("ceremony", "That the ceremony was fair"),
        ("operator", "The operator chose the seed"),
    ],
)
def test_it_says_what_it_could_not_establish(capsys, name, caveat):
    _, out, _ = verify(capsys, GOLDEN / f"v1-{name}.json")
    assert caveat in out.partition("What this could not establish")[2]


def test_the_commitment_may_be_pasted_in_any_case_and_spacing_but_must_match(capsys):
    digest = golden("beacon")["commitment"]["digest"]
    path = GOLDEN / "v1-beacon.json"
    assert verify(capsys, path, "--commitment", f"{digest[:32].upper()} {digest[32:]}\n")[0] == 0
    status, out, _ = verify(capsys, path, "--commitment", "0" * 64)
    assert (status, "FAILED commitment" in out) == (1, True)
    for malformed in ("", digest[:-1]):
        status, _, err = verify(capsys, path, "--commitment", malformed)
        assert (status, "64 hexadecimal digits" in err) == (2, True)


def test_a_receipt_shows_the_ranking_and_the_result_unless_a_later_one_replaced_it(capsys):
    bundle = golden("beacon")
    issued = [entry["details"]["rankings"][0] for entry in entries(bundle, "rankings.submitted")]
    first, last = (item for item in issued if item["id"] == issued[-1]["id"])
    status, out, _ = verify(capsys, GOLDEN / "v1-beacon.json", "--receipt", last["receipt"])
    assert status == 0
    assert "Ranking: North Hall, then East Lodge = South Court, then anything else" in out
    assert f"Drawn result: {bundle['draw']['outcome'][last['id']] or 'no room'}" in out
    status, out, _ = verify(capsys, GOLDEN / "v1-beacon.json", "--receipt", first["receipt"])
    assert (status, last["receipt"] in out) == (1, True)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (json.dumps(golden("beacon"))[:3000], "cut off"),
        ("", "empty"),
        ("[" * 100_000, "nested"),
        ('{"format": "roomdraw-bundle", "format": 1}', "twice"),
        ('{"houses": []}', "not an audit bundle"),
        ('{"format": "roomdraw-bundle", "version": 3}', "version 3"),
    ],
    ids=range(6),
)
def test_what_is_no_bundle_is_refused(capsys, tmp_path, content, cause):
    (tmp_path / "file.json").write_text(content)
    status, out, err = verify(capsys, tmp_path / "file.json")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_an_oversized_file_is_refused_unread(capsys, tmp_path):
    with (tmp_path / "large.json").open("wb") as file:
        file.truncate(LARGEST_BUNDLE + 1)
    status, _, err = verify(capsys, tmp_path / "large.json")
    assert (status, "larger than the limit of 1,000 MB" in err) == (2, True)
