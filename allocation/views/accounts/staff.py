"""The list of staff, and the pages on which officers change it."""

from allauth.mfa.models import Authenticator
from django.contrib import messages
from django.db.models import Exists, OuterRef
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from allocation.models import Natural
from allocation.services.accounts import members
from allocation.views.accounts.forms import AddStaffForm, ChangeStaffForm
from allocation.views.forms import posted, refusals_into
from allocation.views.lists import listing
from allocation.web.access import actor, officer, staff


@staff
@require_safe
def everyone(request: HttpRequest) -> HttpResponse:
    rows = listing(
        request,
        members.staff_accounts().annotate(has_second_factor=Exists(Authenticator.objects.filter(user=OuterRef("pk")))),
        search=["name", "email"],
        sorts={"name": Natural("name"), "role": "role", "seen": "last_login"},
        default="name",
    )
    return render(request, "accounts/staff.html", {"rows": rows})


@officer
def add(request: HttpRequest) -> HttpResponse:
    form = AddStaffForm(posted(request))
    if form.is_valid():
        with refusals_into(form):
            member = members.add_staff(actor=actor(request), **form.cleaned_data)
            messages.success(request, f"{member} is added, and an invitation to {member.email} is on its way.")
            return redirect("staff:list")
    return render(request, "accounts/staff_form.html", {"form": form})


@officer
def change(request: HttpRequest, user_id: int) -> HttpResponse:
    member = members.staff_account(user_id)
    initial = {"name": member.name, "role": member.role, "is_active": member.is_active}
    form = ChangeStaffForm(posted(request), initial=initial)
    if form.is_valid():
        with refusals_into(form):
            member = members.change_staff(actor=actor(request), user_id=user_id, **form.cleaned_data)
            messages.success(request, f"The account of {member} is saved.")
            return redirect("home" if member == request.user and not member.is_staff_member else "staff:list")
    return render(request, "accounts/staff_form.html", {"form": form, "member": member})


@officer
def reset(request: HttpRequest, user_id: int) -> HttpResponse:
    if request.method == "POST":
        member = members.reset_sign_in(actor=actor(request), user_id=user_id)
        messages.success(request, f"{member} can now sign in with a code sent to {member.email}.")
        return redirect("staff:list")
    return render(request, "accounts/staff_reset.html", {"member": members.staff_account(user_id)})
