"""Routes."""

from django.urls import path

from allocation.views.public import how, record

app_name = "public"
urlpatterns = [
    path("rounds/", record.rounds, name="rounds"),
    path("rounds/<slug:key>/", record.one_round, name="round"),
    path("how-it-works/", how.how_it_works, name="how"),
]
