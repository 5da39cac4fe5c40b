"""Routes."""

from django.urls import path

from allocation.views.student import groups, pictures, ranking, results, rounds

app_name = "student"
urlpatterns = [
    path("", rounds.my_rounds, name="rounds"),
    path("<int:round_id>/", rounds.my_round, name="round"),
    path("<int:round_id>/rank/", ranking.rank, name="rank"),
    path("<int:round_id>/pictures/<slug:file_key>.webp", pictures.picture, {"is_thumbnail": False}, name="picture"),
    path("<int:round_id>/thumbnails/<slug:file_key>.webp", pictures.picture, {"is_thumbnail": True}, name="thumbnail"),
    path("<int:round_id>/group/", groups.group, name="group"),
    path("<int:round_id>/join/<slug:code>/", groups.join, name="join"),
    path("<int:round_id>/address/", groups.show_address, name="show_address"),
    path("<int:round_id>/accept/", results.accept, name="accept"),
    path("<int:round_id>/decline/", results.decline, name="decline"),
    path("<int:round_id>/bundle.json", results.bundle, name="bundle"),
]
