"""Staff make, see and revoke API tokens."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_safe

from allocation.models import Natural
from allocation.models.limits import LONGEST_TOKEN_NAME
from allocation.services.accounts import tokens
from allocation.views.accounts.session import freshly_signed_in
from allocation.views.forms import posted, refusals_into
from allocation.views.lists import listing
from allocation.web.access import actor, staff_self


class TokenForm(forms.Form):
    name = forms.CharField(
        max_length=LONGEST_TOKEN_NAME, help_text="What will use it, such as “Nightly roster update”."
    )
    access = forms.ChoiceField(
        choices=[("read", "Only read"), ("write", "Read, and do all that you can do in a round")],
        initial="read",
        widget=forms.RadioSelect,
        label="It can",
    )
    days = forms.ChoiceField(
        choices=[("7", "In 7 days"), ("30", "In 30 days"), ("90", "In 90 days"), ("365", "In a year"), ("0", "Never")],
        initial=str(tokens.DEFAULT_DAYS),
        label="It expires",
    )

    def __init__(self, *args: Any, may_write: bool) -> None:
        super().__init__(*args)
        if not may_write:
            del self.fields["access"]


@staff_self
@require_safe
def token_list(request: HttpRequest) -> HttpResponse:
    sorts: dict[str, str | Natural] = {"name": Natural("name"), "made": "created_at"}
    found = tokens.tokens_for(actor(request))
    rows = listing(request, found, search=["name", "prefix", "user__email", "user__name"], sorts=sorts, default="-made")
    statuses = [(token, tokens.status_of(token), tokens.suspension_of(token)) for token in rows]
    return render(request, "tokens/list.html", {"rows": rows, "statuses": statuses})


@staff_self
@require_http_methods(["GET", "HEAD", "POST"])
@freshly_signed_in
def new_token(request: HttpRequest) -> HttpResponse:
    user = actor(request)
    form = TokenForm(posted(request), may_write=user.is_officer)
    if form.is_valid():
        with refusals_into(form):
            token, secret = tokens.create_token(
                actor=user,
                user=user,
                name=form.cleaned_data["name"],
                read_only=form.cleaned_data.get("access") != "write",
                days=int(form.cleaned_data["days"]) or None,
            )
            # No redirect, which would need the secret kept somewhere. A reload is refused for its repeated name.
            context = {"token": token, "secret": secret, "root": request.build_absolute_uri(reverse("api:root"))}
            return render(request, "tokens/made.html", context)
    return render(request, "tokens/new.html", {"form": form})


@staff_self
@require_http_methods(["GET", "HEAD", "POST"])
def revoke(request: HttpRequest, token_id: int) -> HttpResponse:
    token = tokens.get_token(actor=actor(request), token_id=token_id)
    if request.method != "POST":
        return render(request, "tokens/revoke.html", {"token": token})
    tokens.revoke_token(actor=actor(request), token_id=token_id)
    messages.success(request, f"The token “{token.name}” has been revoked.")
    return redirect("tokens:list")
