"""Routes."""

from django.urls import path

from allocation.views.home import home

app_name = "public"
urlpatterns = [
    path("rounds/", home, name="rounds"),
    path("rounds/<slug:key>/", home, name="round"),
    path("how-it-works/", home, name="how"),
]
