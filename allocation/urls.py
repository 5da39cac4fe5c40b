"""Every route of the portal and the API. A view that declares no audience is refused (web/access.py)."""

from django.urls import include, path

from allocation.views import home, logo, stylesheet

urlpatterns = [
    path("", home.home, name="home"),
    path("roomdraw.css", stylesheet.stylesheet, name="stylesheet"),
    path("logo", logo.logo, name="logo"),
    path("", include("allocation.views.health")),
    path("", include("allocation.views.public.urls")),
    path("", include("allocation.views.accounts.urls")),
    path("office/", include("allocation.views.office.urls")),
    path("office/", include("allocation.views.transfer.urls")),
    path("my/", include("allocation.views.student.urls")),
    path("tokens/", include("allocation.views.tokens.urls")),
    path("api/v1/", include("allocation.api.urls")),
]

handler400 = "allocation.views.errors.bad_request"
handler403 = "allocation.views.errors.forbidden"
handler404 = "allocation.views.errors.not_found"
handler429 = "allocation.views.errors.too_many_tries"
handler500 = "allocation.views.errors.server_error"
