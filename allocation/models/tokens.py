"""Keys to the REST API."""

from django.db import models

from allocation.models.limits import LONGEST_IDEMPOTENCY_KEY, LONGEST_TOKEN_NAME


class ApiToken(models.Model):
    """Acts as its user. Only a hash is stored, so a copy of the database opens nothing."""

    user = models.ForeignKey("User", models.CASCADE, related_name="api_tokens")
    name = models.CharField(max_length=LONGEST_TOKEN_NAME)
    prefix = models.CharField(max_length=16, help_text="The first characters, to tell tokens apart.")
    digest = models.CharField(max_length=64, unique=True)
    read_only = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)
    expires_at = models.DateTimeField(null=True, blank=True)
    revoked_at = models.DateTimeField(null=True, blank=True)
    last_used_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return self.name


class RequestCount(models.Model):
    """How many API requests one caller has made in one minute."""

    caller = models.CharField(max_length=80)
    minute = models.DateTimeField(db_index=True)
    requests = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["caller", "minute"], name="one_count_to_a_minute")]

    def __str__(self) -> str:
        return self.caller


class StoredReply(models.Model):
    """The API's reply to a request with an Idempotency-Key, kept so that a repeat gets it again."""

    user = models.ForeignKey("User", models.CASCADE, related_name="+", db_index=False)
    key = models.CharField(max_length=LONGEST_IDEMPOTENCY_KEY)
    request = models.CharField(max_length=64, help_text="The digest of its route and body.")
    round = models.ForeignKey("Round", models.CASCADE, null=True, blank=True, related_name="+")
    status = models.PositiveSmallIntegerField(default=0)
    body = models.TextField(blank=True)
    created_at = models.DateTimeField(auto_now_add=True, db_index=True)

    class Meta:
        verbose_name_plural = "stored replies"
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="one_reply_to_a_key")]

    def __str__(self) -> str:
        return self.key
