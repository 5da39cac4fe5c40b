"""Officers and students of a running installation, who reach it by HTTP and mail alone."""

import itertools
import re
from contextlib import suppress

import requests

from allocation.formats.bundle.reading import read_bundle, verify
from benchmarks.stack.processes import PATIENCE, wait_until

HOUSES = ["Alder Hall", "Birch Court", "Cedar Lodge"]
ALDER, BIRCH, CEDAR = HOUSES
HOMES = {"ann": CEDAR, "bo": None, "cy": None, "di": None}
RANKINGS = {"ann": [[ALDER], [BIRCH]], "bo": [[ALDER, BIRCH]], "cy": [[ALDER], [BIRCH, CEDAR]]}
SUBJECTS = {"invitation": "Choose your room", "commitment": "Keep this to check the draw", "result": "Your result"}
ROLL = "314156"
_numbers = itertools.count(1)
# Four commands in one process, since starting a process is most of their cost.
_MAKE_OFFICERS = """
from django.core.management import call_command
for email in ("olive@example.edu", "colin@example.edu"):
    call_command("officer", email)
    call_command("token", "create", email, "--name", "tests")
"""


class Browser(requests.Session):
    def __init__(self, url, certificate=True):
        super().__init__()
        self.url, self.verify, self.trust_env = url, certificate, False
        self.headers["Connection"] = "close"  # Servers come and go in these tests.

    def request(self, method, url, **options):
        return super().request(method, url if "://" in url else self.url + url, timeout=PATIENCE, **options)

    def send_form(self, path, fields, **options):
        token = next(value for name, value in self.cookies.items() if name.endswith("csrf"))
        return self.post(path, {"csrfmiddlewaretoken": token, **fields}, headers={"Origin": self.url}, **options)


class Site:
    """`run` runs a `roomdraw` command where the server runs, and returns what it prints."""

    def __init__(self, url, run, smtp, certificate=True):
        self.url, self.smtp, self.certificate = url, smtp, certificate
        printed = run("shell", "--no-imports", "--command", _MAKE_OFFICERS).split()
        self.links, self.tokens, self.codes, self._students = printed[::2], printed[1::2], [], {}

    def browser(self):
        return Browser(self.url, self.certificate)

    def api(self, path, body=None, *, method=None, officer=0):
        headers = {"Authorization": f"Bearer {self.tokens[officer]}"}
        method = method or ("GET" if body is None else "POST")
        response = self.browser().request(method, f"/api/v1/{path}", json=body, headers=headers)
        assert response.ok, (path, response.status_code, response.text)
        return response

    def student(self, name):
        """Their browser, signed in with a mailed code."""
        if name not in self._students:
            browser, email = self.browser(), f"{name}@example.edu"
            browser.get("/sign-in/")
            browser.send_form("/sign-in/", {"email": email})
            (mail,) = wait_until(lambda: self.smtp.to(email, "sign-in code"), "a sign-in code")
            self.codes.append(re.search(r"\b[A-Z]{4}-[A-Z]{4}\b", mail.get_content())[0])
            assert "/my/" in browser.send_form("/sign-in/code/", {"code": self.codes[-1]}).url
            self._students[name] = browser
        return self._students[name]

    def readiness(self):
        with suppress(requests.ConnectionError):  # The web server is still starting.
            return self.browser().get("/readyz").json()["checks"]

    def await_readiness(self, **down):
        wanted = dict.fromkeys(["database", "broker", "routine_worker", "compute_worker"], "ok") | down
        wait_until(lambda: self.readiness() == wanted, f"/readyz to say {wanted}")


class LiveRound:
    """An open round that three of its four people have answered. It remembers what the site has acknowledged."""

    def __init__(self, site):
        self.site, self.name, self.acknowledged = site, f"Round {next(_numbers)}.", {}
        self.id = site.api("rounds/", {"name": self.name, "time_zone": "Europe/Istanbul"}).json()["id"]
        self.do("houses/bulk", houses=[{"name": name, "capacity": 1} for name in HOUSES])
        people = [{"student_id": name, "email": f"{name}@example.edu", "home": home} for name, home in HOMES.items()]
        self.do("participants/bulk", participants=people)
        self.houses = {house["name"]: house["id"] for house in self.get("houses")["results"]}
        self.do("open")
        for name, ranking in RANKINGS.items():
            assert self.submit(name, ranking)

    def get(self, path=""):
        return self.site.api(f"rounds/{self.id}/{path}/".replace("//", "/")).json()

    def do(self, step, officer=0, **body):
        return self.site.api(f"rounds/{self.id}/{step}/", body, officer=officer).json()

    def submit(self, name, ranking):
        """Whether the site says that it has saved the ranking."""
        fields = {f"rank-{self.houses[house]}": rank for rank, tie in enumerate(ranking, 1) for house in tie}
        fields["anything_else"] = "off"
        response = self.site.student(name).send_form(f"/my/{self.id}/rank/", fields, allow_redirects=False)
        if is_saved := response.headers.get("Location") == f"/my/{self.id}/?saved=1":
            self.acknowledged[name] = ranking
        return is_saved

    def start_solving(self):
        self.do("close")
        return self.do("solve")["id"]

    def await_state(self, state):
        wait_until(lambda: self.get()["state"] == state, f"the round to be {state}")

    def await_job(self, job_id, status):
        wait_until(lambda: self.get(f"jobs/{job_id}")["status"] == status, f"the job to be {status}")
        return self.get(f"jobs/{job_id}")

    def await_mail(self, kind):
        """Each person's copies, once none is waiting."""
        waiting = f"rounds/{self.id}/outbox/?kind={kind}&status=pending"
        wait_until(lambda: not self.site.api(waiting).json()["count"], f"the {kind} mails")
        return [self.site.smtp.to(f"{name}@example.edu", f"{SUBJECTS[kind]}: {self.name}") for name in HOMES]

    def start_drawing(self):
        self.await_state("solved")
        self.do("commit", ceremony={"description": "Six dice in the main hall.", "digits": 6})
        self.await_mail("commitment")
        self.do("enter-ceremony", value=ROLL)
        return self.do("confirm-ceremony", officer=1, value=ROLL)["id"]

    def finish(self):
        """See it through, and check for one result, an unbroken trail and every acknowledged ranking."""
        if self.get()["state"] in ("closed", "solved"):
            self.start_drawing()
        self.await_state("drawn")
        self.do("publish")
        assert [len(copies) for copies in self.await_mail("result")] == [1] * len(HOMES)
        assert self.get("audit/check")["ok"]
        bundle = read_bundle(self.bundle())
        commitments = self.await_mail("commitment")
        (commitment,) = {re.search("[0-9a-f]{64}", mail.get_content())[0] for (mail,) in commitments}
        assert [line for line in verify(bundle, commitment=commitment) if line.status == "failed"] == []
        actions = [entry["action"] for entry in bundle["audit"]["entries"]]
        assert [actions.count(f"round.{step}") for step in ("solved", "drawn", "published")] == [1, 1, 1]
        names = {person["pseudonym"]: person["student_id"] for person in self.get("participants")["results"]}
        answered = [person for person in bundle["snapshot"]["people"] if person["answer"]]
        assert {names[person["id"]]: person["answer"]["ranking"] for person in answered} == self.acknowledged

    def bundle(self):
        return self.site.api(f"rounds/{self.id}/bundle/").content
