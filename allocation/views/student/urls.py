"""Routes."""

from django.urls import path

from allocation.views.student import ranking, results, rounds

app_name = "student"
urlpatterns = [
    path("", rounds.my_rounds, name="rounds"),
    path("<int:round_id>/", rounds.my_round, name="round"),
    path("<int:round_id>/rank/", ranking.rank, name="rank"),
    path("<int:round_id>/accept/", results.accept, name="accept"),
    path("<int:round_id>/decline/", results.decline, name="decline"),
    path("<int:round_id>/bundle.json", results.bundle, name="bundle"),
]
