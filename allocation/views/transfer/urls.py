"""Routes."""

from django.urls import path

from allocation.views.transfer import downloads, importing

app_name = "transfer"
urlpatterns = [
    path("rounds/<int:round_id>/import/", importing.upload, name="import"),
    path("rounds/<int:round_id>/import/<int:upload_id>/", importing.preview, name="preview"),
    path("rounds/<int:round_id>/import/templates/<slug:kind>.<slug:format>", downloads.template, name="template"),
    path("rounds/<int:round_id>/exports/", downloads.exports, name="exports"),
    path("rounds/<int:round_id>/exports/<slug:subject>.<slug:format>", downloads.download, name="export"),
]
