"""Where mail goes."""

from collections.abc import Sequence

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend


class NoServer(BaseEmailBackend):
    """Production without EMAIL_URL. It behaves as a server that is down, so notices wait and the portal says why."""

    def open(self) -> bool:
        raise OSError("none is set up, since EMAIL_URL is empty")

    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        return self.open()


def mail_server() -> BaseEmailBackend:
    server: BaseEmailBackend
    if settings.ROOMDRAW_DEMO:  # On the console, a mail to every student would bury the instructions.
        folder = settings.ROOMDRAW_DATA_DIR / "mail"
        server = get_connection("django.core.mail.backends.filebased.EmailBackend", file_path=folder)
    else:
        server = get_connection()
    return server
