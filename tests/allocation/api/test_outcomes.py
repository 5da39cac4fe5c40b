"""Odds, results, offers, corrections, mail and the audit trail."""

import sys

import pytest

from allocation.cli import main
from allocation.formats.canonical import entry_digest
from allocation.models import AuditNote, Notice, Odds
from allocation.services.results.erasure import erase_round
from allocation.services.setup.answers import Answer
from allocation.services.setup.participants import ParticipantChange
from solver.numbers import parse_fraction
from tests.support.api import answer, faults


def by_student(rows):
    return {row["student_id"]: row for row in rows}


def test_odds_are_exact_fractions(api, campus):
    same = Answer([["North Hall"], ["South Court"]])
    campus.reach("solved", {"ann": Answer(intent="stay"), "bo": same, "cy": same, "ed": Answer([["North Hall"]])})
    odds = by_student(api.rows("odds/"))
    classes = [
        (one["rank"], one["houses"][0]["house"], one["chance"], one["cumulative"]) for one in odds["bo"]["classes"]
    ]
    assert classes == [(1, "North Hall", "1/3", "1/3"), (2, "South Court", "1/2", "5/6")]
    assert [odds[name]["unassigned"] for name in ("ann", "bo", "ed")] == ["0", "1/6", "2/3"]
    assert odds["ed"]["unassigned_rounded"] == 2 / 3
    assert api.read(f"odds/{campus.person('bo').pk}/") == odds["bo"]
    summary = api.read("odds/summary/")
    assert (summary["expected"]["unassigned"], [one["ok"] for one in summary["guarantees"]]) == (1, [True] * 4)


def test_numbers_beyond_the_interpreters_limit_survive(api, campus):
    """Odds that are really so long take a large round, so the stored ones are made longer."""
    campus.reach("solved", {name: Answer([["North Hall"]]) for name in ("bo", "cy", "ed")})
    odds, whole = Odds.objects.get(), 3**12_000
    third = int(odds.denominator, 16) // 3
    odds.numerators.filter(numerator=odds.denominator).update(numerator=f"{whole:x}")
    odds.numerators.filter(numerator=f"{third:x}").update(numerator=f"{whole // 3 - 1:x}")
    Odds.objects.update(denominator=f"{whole:x}")
    bo = by_student(api.rows("odds/"))["bo"]
    [best] = bo["classes"]
    assert len(best["chance"].partition("/")[2]) > 4300 == sys.get_int_max_str_digits()
    assert parse_fraction(best["houses"][0]["chance"]) == parse_fraction(best["cumulative"]) == (whole // 3 - 1, whole)
    assert parse_fraction(bo["unassigned"]) == (2 * whole // 3 + 1, whole)
    assert best["chance_rounded"] == 1 / 3
    assert api.read(f"odds/{bo['participant_id']}/") == bo


def test_someone_outside_the_draw_has_no_odds(api, campus):
    campus.reach("solved")
    assert "not in the draw" in answer(api.get(f"odds/{campus.person('ed').pk}/"), 404)["message"]


def test_results_cover_the_whole_roster(api, campus):
    campus.save_people(
        ParticipantChange("fay", preplaced_in="South Court", preplacement_reason="Step-free"),
        ParticipantChange("gus", is_withdrawn=True),
    )
    wish = Answer([["North Hall"]])
    campus.reach("drawn", {"ann": Answer(intent="leave"), "bo": wish, "cy": wish})
    results = by_student(api.rows("results/"))
    winner, loser = sorted(("bo", "cy"), key=lambda name: campus.person(name).placement.house is None)
    assert {name: (row["outcome"], row["drawn_house"]) for name, row in results.items()} == {
        "ann": ("leaving", None),
        winner: ("placed", "North Hall"),
        loser: ("unassigned", None),
        "di": ("placed", "South Court"),
        "ed": ("left_out", None),
        "fay": ("preplaced", None),
        "gus": ("withdrawn", None),
    }
    assert {(row["house"], row["offer_status"]) for row in results.values()} == {(None, None)}
    campus.reach("published")
    assert list(by_student(api.rows("results/", house="South Court"))) == ["di", "fay"]
    assert api.rows("results/", drawn_house="North Hall", outcome="placed")[0]["rank"] == 1


@pytest.fixture
def published(campus):
    """Everyone's result is certain: bo has North Hall, and cy a bed in South Court."""
    return campus.reach("published", {"bo": Answer([["North Hall"]]), "cy": Answer([["South Court"]])})


def test_answers_to_offers(api, published):
    bo, cy, ann = (f"offers/{published.person(name).pk}/" for name in ("bo", "cy", "ann"))
    assert "still open" in api.read("next-step/")["warnings"][0]["problem"]
    assert answer(api.post(f"{bo}accept/")) == answer(api.post(f"{bo}accept/")) == api.read(bo)
    assert answer(api.post(f"{cy}decline/", {"reason": "By phone"}))["status"] == "declined"
    assert api.post(f"{bo}decline/").status_code == 409
    assert "binding" in answer(api.post(f"{ann}decline/"), 409)["message"]
    assert list(by_student(api.rows("offers/", status="accepted"))) == ["bo"]
    assert [row["free"] for row in api.rows("occupancy/")] == [0, 0, 1]
    assert api.rows("results/", student_id="cy")[0]["house"] is None
    follow_up = answer(api.post("follow-up/", {"include_placed": True}), 201)
    roster = {row["student_id"]: row["home"] for row in api.rows(f"{follow_up['url']}participants/")}
    assert roster == {"ann": "East Lodge", "bo": "North Hall", "di": "South Court", "ed": None}


def test_correction_stands_beside_the_draw(api, published):
    moves = [{"student_id": "bo", "house": "South Court"}, {"student_id": "cy", "house": "North Hall"}]
    assert "no free bed" in answer(api.post("corrections/", {"moves": moves[:1], "reason": "Asked"}), 409)["message"]
    made = answer(api.post("corrections/", {"moves": moves, "reason": "They exchange"}))["corrections"]
    assert [(one["from_house"], one["reason"]) for one in made] == [
        ("North Hall", "They exchange"),
        ("South Court", "They exchange"),
    ]
    assert answer(api.post("corrections/", {"moves": moves, "reason": "They exchange"})) == {"corrections": []}
    assert api.rows("corrections/") == made
    bo = api.read(f"results/{published.person('bo').pk}/")
    assert (bo["drawn_house"], bo["house"], bo["is_corrected"]) == ("North Hall", "South Court", True)
    out = answer(api.post("corrections/", {"moves": [{"student_id": "bo", "house": None}], "reason": "Left"}))
    assert out["corrections"][0]["to_house"] is None


@pytest.mark.parametrize(
    ("moves", "field"),
    [
        ([{"student_id": "zed", "house": None}], "moves[0].student_id"),
        ([{"student_id": "bo", "house": None}, {"student_id": "cy", "house": "Nowhere"}], "moves[1].house"),
        ([{"student_id": "bo"}], "moves[0].house"),
        ([{"student_id": "bo", "house": None}] * 2, "moves"),
    ],
)
def test_wrong_correction(api, published, moves, field):
    assert list(faults(api.post("corrections/", {"moves": moves, "reason": "Why"}))) == [field]


def test_erased_round_is_still_readable(api, published, settings, tmp_path):
    moves = [{"student_id": name, "house": None} for name in ("bo", "cy")]
    answer(api.post("corrections/", {"moves": moves, "reason": "Left"}))
    settings.ROOMDRAW_RETENTION_DAYS = 0
    erase_round(**published.as_officer)
    for path in ("participants/", "odds/", "results/", "offers/", "corrections/", "audit/", "demand/"):
        assert api.rows(path)
        assert "Bo Student" not in api.get(path).text
    assert api.rows("corrections/")[0]["reason"] is None
    (tmp_path / "bundle.json").write_bytes(api.get("bundle/").content)
    assert main(["verify", str(tmp_path / "bundle.json")]) == 0


def test_failed_mail_is_shown_and_retried(api, campus):
    campus.reach("open")
    Notice.objects.filter(kind="receipt").update(status="failed", error="The mail server is down.")
    assert api.read("outbox/summary/").items() >= {"failed": 3, "problem": "The mail server is down."}.items()
    first = api.rows("outbox/", status="failed")[0]
    assert answer(api.post("outbox/retry/", {"notice_id": first["id"]})) == {"retried": 1}
    assert [answer(api.post("outbox/retry/"))["retried"] for _ in range(2)] == [2, 0]


def test_audit_entries_are_those_of_the_bundle(api, published, officer):
    entries, bundled = api.rows("audit/"), api.read("bundle/")["audit"]["entries"]
    assert [{name: entry[name] for name in bundled[0]} for entry in entries] == bundled
    assert entry_digest(bundled[0]) == entries[0]["digest"]
    assert (entries[0]["actor"], entries[0]["staff_member"]) == (f"staff:{officer.pk}", "Olive Officer")
    assert api.rows("audit/", after=len(entries) - 1) == [api.read(f"audit/{len(entries)}/")] == entries[-1:]


def test_audit_check_finds_a_missing_note(api, published):
    assert api.read("audit/check/") == {"ok": True, "first_break": None, "head": api.rows("audit/")[-1]["digest"]}
    note = AuditNote.objects.order_by("pk").last()
    number = note.entry.number
    note.delete()
    assert api.read("audit/check/").items() >= {"ok": False, "first_break": number}.items()


def test_address_is_corrected_after_publication_with_a_reason(api, campus):
    path = f"participants/{campus.reach('published').person('bo').pk}/contact/"
    assert api.post(path, {"email": "right@example.edu"}).status_code == 400
    taken = api.post(path, {"email": "cy@example.edu", "reason": "A slip."})
    assert [error["field"] for error in taken.json()["errors"]] == ["email"]
    person = answer(api.post(path, {"email": "Right@example.edu", "reason": "A slip."}))
    assert (person["name"], person["email"]) == ("Bo Student", "right@example.edu")
    assert api.rows("audit/")[-1]["action"] == "participants.corrected"
