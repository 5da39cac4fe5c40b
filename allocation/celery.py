"""The Celery application: `celery -A allocation worker` finds it here."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "allocation.settings")
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")  # A worker serves no pages, so it need not load and check them.
# Celery prefers these to the settings. Left by another project, they would send our jobs to its broker.
for name in ("CELERY_BROKER_URL", "CELERY_BROKER_READ_URL", "CELERY_BROKER_WRITE_URL", "CELERY_RESULT_BACKEND"):
    os.environ.pop(name, None)

app = Celery("roomdraw")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks(["allocation"])
