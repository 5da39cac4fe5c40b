"""A person's own account, and the two links that the operator can hand out."""

from allauth.account.utils import perform_login
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_safe

from allocation.services.accounts import members
from allocation.services.accounts.sign_in import needs_second_factor, second_factor_of
from allocation.views.accounts.forms import FirstOfficerForm, NewPasswordForm
from allocation.views.accounts.session import freshly_signed_in
from allocation.views.forms import posted, refusals_into
from allocation.web.access import actor, public, signed_in, staff_self


@signed_in
@require_safe
def account(request: HttpRequest) -> HttpResponse:
    user = actor(request)
    context = {"has_second_factor": second_factor_of(user), "is_required": needs_second_factor(user)}
    return render(request, "accounts/account.html", context)


@staff_self
@freshly_signed_in
@sensitive_post_parameters()
def password(request: HttpRequest) -> HttpResponse:
    user = actor(request)
    form = NewPasswordForm(posted(request))
    if form.is_valid():
        with refusals_into(form):
            members.set_password(user=user, password=form.cleaned_data["password"])
            update_session_auth_hash(request, user)
            messages.success(request, "Your password is saved, and you are signed out everywhere else.")
            return redirect("account")
    return render(request, "accounts/new_password.html", {"form": form, "owner": user})


@public
@sensitive_post_parameters()
def password_link(request: HttpRequest, user_id: int, secret: str) -> HttpResponse:
    owner = members.password_link_owner(user_id=user_id, secret=secret)
    form = NewPasswordForm(posted(request))
    if form.is_valid():
        with refusals_into(form):
            members.set_password(user=owner, password=form.cleaned_data["password"])
            response: HttpResponse = perform_login(request, owner)
            return response
    return render(request, "accounts/new_password.html", {"form": form, "owner": owner})


@public
@sensitive_post_parameters()
def first_officer(request: HttpRequest, secret: str) -> HttpResponse:
    members.require_first_officer_link(secret)
    form = FirstOfficerForm(posted(request))
    if form.is_valid():
        with refusals_into(form):
            values = {name: form.cleaned_data[name] for name in ("email", "name", "password")}
            response: HttpResponse = perform_login(request, members.create_first_officer(secret=secret, **values))
            return response
    return render(request, "accounts/first_officer.html", {"form": form})
