"""Routes under /tokens/."""

from django.urls import path

from allocation.views.tokens import pages

app_name = "tokens"
urlpatterns = [
    path("", pages.token_list, name="list"),
    path("new/", pages.new_token, name="new"),
    path("<int:token_id>/revoke/", pages.revoke, name="revoke"),
]
