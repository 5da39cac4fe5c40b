"""The audit trail and the bundle."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from rest_framework import serializers

from allocation.api.fields import Boolean, Choice, Integer, Text, Time
from allocation.api.shapes import Filters, Output, page_of
from allocation.api.views import RoundView, one, operation
from allocation.models import AuditEntry, User
from allocation.services.common import audit
from allocation.services.draw.bundles import export_bundle
from allocation.services.exports import Download
from allocation.web.downloads import attachment


class NoteSerializer(Output):
    reason = Text()
    private = serializers.DictField(help_text="Personal details of the change.")
    salt = Text()


class AuditEntrySerializer(Output):
    """The fields from `number` to `digest` are the entry as it is hashed, and as the bundle holds it."""

    officers_only = ("note",)
    number = Integer(1)
    time = Time()
    actor = Text(help_text="`staff:ID`, `participant:PSEUDONYM`, `system` or `operator`.")
    action = Text(help_text="Such as `round.closed`.")
    details = serializers.DictField(help_text="Empty for a ceremony's result that still waits to be confirmed.")
    sealed = Text(help_text="The salted digest of its note, if it has one.")
    previous = Text()
    digest = Text()
    meaning = Text(help_text="The action in words.")
    staff_member = Text(allow_null=True, help_text="The actor's name, if they are staff.")
    note = NoteSerializer(allow_null=True, help_text="Only officers get it.")


class AuditFilters(Filters):
    action = Choice(list(audit.ACTIONS))
    actor = Text(40)
    after = Integer(source="number__gt", help_text="Only entries with a higher number.")
    since = Time(source="time__gte", help_text="Only entries made at or after this time.")


class AuditCheckSerializer(Output):
    ok = Boolean()
    first_break = Integer(1, allow_null=True, help_text="The first entry that does not fit.")
    head = Text(help_text="The last entry's digest.")


class AuditView(RoundView):
    def entries(self) -> QuerySet[AuditEntry]:
        return self.round.audit_entries.select_related("note")

    def described(self, entries: list[AuditEntry]) -> list[dict[str, Any]]:
        ids = {entry.actor.removeprefix("staff:") for entry in entries if entry.actor.startswith("staff:")}
        staff = {f"staff:{member.pk}": str(member) for member in User.objects.filter(pk__in=ids)}
        return [
            audit.entry_document(entry)
            | {
                "details": {} if audit.is_withheld(self.round, entry) else entry.details,
                "meaning": audit.ACTIONS.get(entry.action, ""),
                "staff_member": staff.get(entry.actor),
                "note": getattr(entry, "note", None),
            }
            for entry in entries
        ]


class AuditList(AuditView):
    @operation("list_audit_entries", query=AuditFilters, returns=page_of(AuditEntrySerializer))
    def get(self) -> dict[str, Any]:
        """List the audit trail, oldest first."""
        return self.page(self.entries(), self.described)


class AuditDetail(AuditView):
    @operation("get_audit_entry", returns=AuditEntrySerializer)
    def get(self, number: int) -> dict[str, Any]:
        """Get an audit entry."""
        return self.described([one(self.entries(), "audit entry", number=number)])[0]


class AuditCheck(RoundView):
    @operation("check_audit_trail", returns=AuditCheckSerializer)
    def get(self) -> dict[str, Any]:
        """Have the server check its stored chain.

        For a check that does not trust the server, run `roomdraw verify` on the bundle.
        """
        broken = audit.first_break(self.round)
        return {"ok": broken is None, "first_break": broken, "head": audit.head(self.round)}


class Bundle(RoundView):
    @operation("get_bundle", downloads=["application/json"], needs_state=True)
    def get(self) -> HttpResponse:
        """Download the audit bundle of a drawn round, for `roomdraw verify`."""
        bundle = export_bundle(**self.on_round)
        return attachment(Download(f"bundle-{self.round.key}.json", "application/json", bundle))
