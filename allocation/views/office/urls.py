"""Routes. A page lies under the address of the tab that it belongs to."""

from django.urls import URLPattern, URLResolver, include, path

from allocation.views.office import (
    contacts,
    corrections,
    houses,
    odds,
    offers,
    on_behalf,
    outbox,
    overview,
    participants,
    randomness,
    results,
    rounds,
    steps,
    trail,
)

of_a_house = [
    path("", houses.house, name="house"),
    path("edit/", houses.edit, name="edit_house"),
    path("remove/", houses.remove, name="remove_house"),
]
of_a_participant = [
    path("", participants.participant, name="participant"),
    path("edit/", participants.edit, name="edit_participant"),
    path("contact/", contacts.correct, name="correct_contact"),
    path("withdraw/", participants.withdraw, {"is_withdrawn": True}, name="withdraw"),
    path("bring-back/", participants.withdraw, {"is_withdrawn": False}, name="reinstate"),
    path("remove/", participants.remove, name="remove_participant"),
    path("rank/", on_behalf.rank, name="rank"),
    path("answer/", offers.answer, name="answer"),
    path("extend/", offers.extend, name="extend"),
    path("correct/", corrections.correct, name="correct"),
    path("exchange/", corrections.exchange, name="exchange"),
]
of_a_round: list[URLPattern | URLResolver] = [
    path("", overview.overview, name="round"),
    path("progress/", overview.progress, name="progress"),
    path("open/", steps.open_round, name="open"),
    path("remind/", steps.remind, name="remind"),
    path("close/", steps.close, name="close"),
    path("solve/", steps.solve, name="solve"),
    path("reopen/", steps.reopen, name="reopen"),
    path("commit/", randomness.commit, name="commit"),
    path("beacon/", randomness.beacon, name="beacon"),
    path("ceremony/", randomness.enter_ceremony, name="enter_ceremony"),
    path("ceremony/confirm/", randomness.confirm_ceremony, name="confirm_ceremony"),
    path("draw/", steps.draw, name="draw"),
    path("publish/", steps.publish, name="publish"),
    path("cancel/", steps.cancel, name="cancel"),
    path("copy/", rounds.copy, name="copy"),
    path("follow-up/", rounds.follow_up, name="follow_up"),
    path("settings/", rounds.settings, name="settings"),
    path("settings/edit/", rounds.edit_settings, name="edit_settings"),
    path("houses/", houses.houses, name="houses"),
    path("houses/new/", houses.edit, name="add_house"),
    path("houses/demand/", houses.demand, name="demand"),
    path("houses/<int:house_id>/", include(of_a_house)),
    path("participants/", participants.participants, name="participants"),
    path("participants/new/", participants.edit, name="add_participant"),
    path("participants/<int:participant_id>/", include(of_a_participant)),
    path("odds/", odds.odds, name="odds"),
    path("odds/comparison/", odds.comparison, name="comparison"),
    path("results/", results.results, name="results"),
    path("results/offers/", offers.many, name="offers"),
    path("bundle.json", results.bundle, name="bundle"),
    path("mail/", outbox.outbox, name="mail"),
    path("mail/retry/", outbox.retry, name="retry_mail"),
    path("trail/", trail.trail, name="trail"),
    path("trail/check/", trail.check, name="check_trail"),
    path("trail/<int:number>/", trail.entry, name="trail_entry"),
]

app_name = "office"
urlpatterns = [
    path("", rounds.rounds, name="rounds"),
    path("rounds/new/", rounds.create, name="create"),
    path("rounds/<int:round_id>/", include(of_a_round)),
]
