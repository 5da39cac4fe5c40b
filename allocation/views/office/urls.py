"""Routes."""

from django.urls import path

from allocation.views.office import rounds

app_name = "office"
urlpatterns = [
    path("", rounds.rounds, name="rounds"),
    path("rounds/<int:round_id>/", rounds.overview, name="round"),
]
