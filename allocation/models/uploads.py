"""Files that wait between an import's preview and its confirmation."""

from django.db import models
from django.utils import timezone


class Upload(models.Model):
    """Kept in the database, which every web process shares. The sweep deletes it after a day."""

    round = models.ForeignKey("Round", models.CASCADE, related_name="uploads")
    user = models.ForeignKey("User", models.CASCADE, related_name="+")
    kind = models.CharField(max_length=20)
    name = models.CharField(max_length=255)
    content = models.BinaryField()
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name
