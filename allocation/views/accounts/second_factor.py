"""An authenticator app and its recovery codes: allauth's views on this portal's pages."""

from typing import Any

from allauth.mfa.base.views import AuthenticateView
from allauth.mfa.recovery_codes.views import GenerateRecoveryCodesView, ViewRecoveryCodesView
from allauth.mfa.totp.views import ActivateTOTPView, DeactivateTOTPView
from django import forms
from django.http import HttpRequest, HttpResponse
from django.urls import reverse, reverse_lazy

from allocation.services.accounts.sign_in import needs_second_factor
from allocation.services.common.access import require_staff
from allocation.views.accounts.session import freshly_signed_in, note_second_factor
from allocation.web.access import actor, public, signed_in, staff_self


class Check(AuthenticateView):  # type: ignore[misc]
    template_name = "accounts/second_factor_check.html"

    def setup(self, request: HttpRequest) -> None:
        super().setup(request)
        if request.method == "POST" and "code" not in request.POST:  # allauth would take it for a security key.
            request.POST = request.POST.copy()  # type: ignore[assignment]
            request.POST["code"] = ""  # type: ignore[misc]


class SetUp(ActivateTOTPView):  # type: ignore[misc]
    template_name = "accounts/second_factor_set_up.html"

    def setup(self, request: HttpRequest) -> None:
        require_staff(actor(request))  # Nobody could let a student back in after a lost phone.
        super().setup(request)

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        page: dict[str, Any] = super().get_context_data(**context)
        return page | {"is_required": needs_second_factor(actor(self.request))}

    def form_valid(self, form: forms.Form) -> HttpResponse:
        response: HttpResponse = super().form_valid(form)
        note_second_factor(self.request, actor(self.request))
        return response

    def get_success_url(self) -> str:
        return reverse("mfa_view_recovery_codes")


check = public(Check.as_view())
set_up = signed_in(freshly_signed_in(SetUp.as_view()))
remove = staff_self(
    freshly_signed_in(
        DeactivateTOTPView.as_view(
            template_name="accounts/second_factor_remove.html", success_url=reverse_lazy("account")
        )
    )
)
recovery_codes = staff_self(freshly_signed_in(ViewRecoveryCodesView.as_view(template_name="accounts/recovery.html")))
renew_recovery_codes = staff_self(
    freshly_signed_in(GenerateRecoveryCodesView.as_view(template_name="accounts/recovery_renew.html"))
)
