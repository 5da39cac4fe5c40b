"""People who can sign in."""

from typing import Any, ClassVar

from django.conf import settings
from django.contrib.auth.models import AbstractBaseUser, BaseUserManager
from django.db import models
from django.db.models.functions import Lower

from allocation.errors import NotAllowed
from allocation.models.constraints import one_of
from allocation.models.limits import LONGEST_NAME


class Role(models.TextChoices):
    OFFICER = "officer"
    AUDITOR = "auditor"
    STUDENT = "student"


class UserManager(BaseUserManager["User"]):
    def create_user(self, email: str, password: str | None = None, **fields: Any) -> "User":
        user = self.model(email=email.strip().lower(), **fields)
        user.set_password(password)
        user.save()
        return user

    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(email=(username or "").lower())


class User(AbstractBaseUser):
    """An account. A student's entries in rounds are those with their email address.

    The audit trail names staff by account number, so their accounts are deactivated and never deleted.
    """

    Role = Role

    email = models.EmailField(unique=True)
    name = models.CharField(max_length=LONGEST_NAME, blank=True)
    role = models.CharField(max_length=10, choices=Role, default=Role.STUDENT)
    is_active = models.BooleanField(default=True)
    is_demo = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = "email"
    EMAIL_FIELD = "email"

    class Meta:
        constraints = [one_of("role", Role), models.UniqueConstraint(Lower("email"), name="user_email_is_unique")]

    def __str__(self) -> str:
        return self.name or self.email

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self._state.adding and self.is_demo and not settings.ROOMDRAW_DEMO:
            raise NotAllowed("Demo accounts exist only in the demo.")
        super().save(*args, **kwargs)

    @property
    def is_usable(self) -> bool:
        """A demo account opens nothing if its database is served outside the demo."""
        return self.is_active and (settings.ROOMDRAW_DEMO or not self.is_demo)

    @property
    def is_officer(self) -> bool:
        return self.is_usable and self.role == Role.OFFICER

    @property
    def is_staff_member(self) -> bool:
        """An officer or an auditor."""
        return self.is_usable and self.role in (Role.OFFICER, Role.AUDITOR)
