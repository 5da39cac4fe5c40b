from datetime import timedelta
from fractions import Fraction

import pytest

from allocation.models import Round
from allocation.services.draw.commitments import Beacon, commit_round, earliest_beacon_time
from allocation.services.draw.lifecycle import cancel_round
from allocation.services.draw.randomness import confirm_ceremony, enter_ceremony
from allocation.views.public.how import example
from tests.support.rounds import DICE, ROLL


def page_of(client, campus):
    return client.get(f"/rounds/{campus.round.key}/")


def test_round_is_public_from_its_commitment_on(client, campus):
    campus.reach("solved")
    assert page_of(client, campus).status_code == 404
    assert campus.round.name not in client.get("/rounds/").text
    digest = campus.reach("committed").round.commitment.digest
    assert digest in client.get("/rounds/").text
    assert all(text in page_of(client, campus).text for text in (digest, DICE.description, "Not in yet"))


def test_published_round_shows_its_value_and_how_to_verify_but_no_person(client, campus):
    round_ = campus.reach("published").round
    text = page_of(client, campus).text
    assert f">{ROLL}<" in text
    assert f"roomdraw verify bundle.json --commitment {round_.commitment.digest}" in text
    assert round_.draw.digest in text
    for person in round_.participants.all():
        assert not any(private in text for private in (person.name, person.email, person.pseudonym))


def test_ceremony_entries_show_only_once_confirmed(client, campus):
    campus.reach("committed").mark_mail_sent()
    enter_ceremony(**campus.as_officer, value="666666")
    enter_ceremony(**campus.as_officer, value=ROLL, reason="A slip of the finger")
    assert not any(f">{value}<" in page_of(client, campus).text for value in ("666666", ROLL))
    confirm_ceremony(actor=campus.colleague, round_id=campus.id, value=ROLL)
    text = page_of(client, campus).text
    assert all(f">{value}<" in text for value in ("666666", ROLL))
    assert "slip" not in text


def test_cancelled_round_stays_listed_with_its_reason(client, campus):
    cancel_round(**campus.reach("drawn").as_officer, reason="<b>Flood</b>")
    assert "&lt;b&gt;Flood" in client.get("/rounds/").text
    text = page_of(client, campus).text
    assert "&lt;b&gt;Flood" in text
    assert "the office could have known" in text


def test_round_cancelled_before_any_commitment_is_not_listed(client, campus):
    cancel_round(**campus.reach("open").as_officer, reason="Private matter")
    assert page_of(client, campus).status_code == 404


@pytest.mark.parametrize(("seconds", "verdict"), [(-1, "nobody could have known"), (1, "the office could have known")])
def test_cancelling_after_the_beacon_is_told_even_if_it_was_never_fetched(
    client, campus, time_machine, seconds, verdict
):
    source = Beacon.at(earliest_beacon_time() + timedelta(hours=1))
    commitment = commit_round(**campus.reach("solved").as_officer, source=source)
    time_machine.move_to(commitment.beacon_at + timedelta(seconds=seconds), tick=False)
    cancel_round(**campus.as_officer, reason="Flood")
    text = page_of(client, campus).text
    assert verdict in text
    assert f"round {source.round}" in text


def test_commitment_from_a_mail_can_be_looked_up(client, campus, django_assert_num_queries):
    digest = campus.reach("committed").round.commitment.digest
    Round.objects.create(name="Another")
    with django_assert_num_queries(2):
        assert campus._round.name in client.get("/rounds/", {"q": digest.upper()}).text
    assert "Nothing matches" in client.get("/rounds/", {"q": "0" * 64}).text


def test_picture_shows_the_papers_odds():
    fifths = [{share.room: share.chance / Fraction(1, 5) for share in person.shares} for person in example()]
    assert fifths == [
        {"A": 3, "B": 2},
        {"A": 2, "D": 3},
        {"B": 2, "E": 3},
        {"B": 1, "C": 1, "D": 2, "F": 1},
        {"C": 2, "E": 2, "F": 1},
        {"C": 2, "F": 3},
    ]


def test_explanation_admits_that_tactics_can_pay(client, db):
    assert "not proof against tactics" in client.get("/how-it-works/").text
