"""Whose token this is."""

from typing import Any

from rest_framework import serializers
from rest_framework.reverse import reverse

from allocation.api.fields import Boolean, Choice, Id, Text, Time
from allocation.api.shapes import Output
from allocation.api.views import ApiView, operation
from allocation.models import User


class AccountSerializer(Output):
    id = Id(help_text="The audit trail names this account `staff:ID`.")
    email = Text()
    name = Text()
    role = Choice([User.Role.OFFICER.value, User.Role.AUDITOR.value])


class TokenSerializer(Output):
    name = Text()
    read_only = Boolean()  # type: ignore[assignment]
    expires_at = Time(allow_null=True)


class RootSerializer(Output):
    account = AccountSerializer()
    token = TokenSerializer()
    rounds = serializers.URLField()
    schema = serializers.URLField()
    docs = serializers.URLField()


class Root(ApiView):
    @operation("get_account", returns=RootSerializer)
    def get(self) -> dict[str, Any]:
        """Check a token."""
        links = {name: reverse(f"api:{name}", request=self.request) for name in ("rounds", "schema", "docs")}
        return {"account": self.actor, "token": self.request.auth, **links}
