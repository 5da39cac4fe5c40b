"""Who may open a view. The decorators declare it, and `AccessMiddleware` refuses a view that declares nothing.

Each works on a function, on a class (whose subclasses inherit it) and on the result of `as_view()`.
"""

from collections.abc import Callable
from enum import Enum, auto
from typing import Any, TypeVar

from django.http import HttpRequest

from allocation.errors import NotAllowed
from allocation.models import User

View = TypeVar("View", bound=Callable[..., Any])
READING = ("GET", "HEAD", "OPTIONS")


class Audience(Enum):
    PUBLIC = auto()
    """Anyone."""
    TOKEN = auto()
    """The API, whose views check a token themselves and never look at the session."""
    SIGNED_IN = auto()
    """Anyone signed in, even before setting up a required second factor."""
    STUDENT = auto()
    """Anyone signed in, since staff can be on a roster too. The view shows only that person's own entries."""
    STAFF = auto()
    """Officers, and auditors as long as they only read."""
    STAFF_SELF = auto()
    """Officers and auditors, who may both change what is their own."""
    OFFICER = auto()

    def __call__(self, view: View) -> View:
        view.audience = self  # type: ignore[attr-defined]
        return view

    def require(self, user: User, method: str | None) -> None:
        if self in (Audience.STAFF, Audience.STAFF_SELF, Audience.OFFICER) and not user.is_staff_member:
            raise NotAllowed("This page is for the housing office.")
        if (self is Audience.OFFICER or (self is Audience.STAFF and method not in READING)) and not user.is_officer:
            raise NotAllowed("Only an officer can do this. An auditor's account is read-only.")


public = Audience.PUBLIC
by_token = Audience.TOKEN
signed_in = Audience.SIGNED_IN
student = Audience.STUDENT
staff = Audience.STAFF
staff_self = Audience.STAFF_SELF
officer = Audience.OFFICER


def audience_of(view: Callable[..., Any]) -> Audience | None:
    # Django keeps a view's class in `view_class`, and a REST framework view set in `cls`.
    for holder in (view, getattr(view, "view_class", None), getattr(view, "cls", None)):
        if isinstance(audience := getattr(holder, "audience", None), Audience):
            return audience
    return None


def actor(request: HttpRequest) -> User:
    """The signed-in person."""
    if not isinstance(request.user, User):
        raise NotAllowed("Sign in first.")
    return request.user
