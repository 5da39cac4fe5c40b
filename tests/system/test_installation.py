"""Roomdraw installed outside the checkout, in an environment that has the pinned run-time packages and no others.

Those are linked in from the tests' own environment, so nothing is downloaded.
"""

import os
import re
import shutil
import sys
import sysconfig
import venv
import zipfile
from importlib import metadata

import pytest
from packaging.requirements import Requirement

from benchmarks.stack.processes import ROOT, Processes
from tests.shared_data import shared_file
from tests.system.people import Browser

PIP = [sys.executable, "-m", "pip", "--isolated", "--disable-pip-version-check", "--no-cache-dir"]


def what_the_dockerfile_copies(folder):
    for name in re.findall(r"^!([^/\n]*)$", (ROOT / ".dockerignore").read_text(), re.MULTILINE):
        folder.mkdir(exist_ok=True)
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, folder / name)
    return folder


def git_url():
    if not ((ROOT / ".git").exists() and shutil.which("git")):
        pytest.skip("needs git and a git checkout")
    return f"git+{ROOT.as_uri()}"


def make_environment(folder):
    venv.create(folder, symlinks=True)
    packages = folder / os.path.relpath(sysconfig.get_path("purelib"), sys.prefix)
    for line in re.findall(r"^\w.*", (ROOT / "requirements/run.txt").read_text(), re.MULTILINE):
        pin = Requirement(line)
        if pin.marker is None or pin.marker.evaluate():
            package = metadata.distribution(pin.name)
            for name in {file.parts[0] for file in package.files} - {"..", "__pycache__"}:
                if not (packages / name).exists():
                    (packages / name).symlink_to(package.locate_file(name))


@pytest.fixture(scope="module", params=["wheel", "git"])
def installed(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    source = what_the_dockerfile_copies(folder / "source") if request.param == "wheel" else git_url()
    with Processes(folder) as processes:
        processes.call([*PIP, "wheel", "--no-index", "--no-deps", "--no-build-isolation", source])
        shutil.rmtree(folder / "source", ignore_errors=True)
        (processes.wheel,) = folder.glob("*.whl")
        make_environment(folder / "venv")
        # With no index, this fails unless the pins satisfy everything that the wheel asks for.
        processes.call([*PIP, "--python", folder / "venv/bin/python", "install", "--no-index", processes.wheel])
        processes.environment["PATH"] = str(folder / "venv/bin")
        yield processes


def test_wheel_carries_templates_and_static_files_and_is_what_runs(installed):
    packed = set(zipfile.ZipFile(installed.wheel).namelist())
    assert {name.partition("/")[0] for name in packed if "dist-info" not in name} == {"allocation", "solver"}
    assert {"allocation/templates/mail/result.txt", "allocation/static/icon.svg"} <= packed
    where = installed.call(["python", "-c", "import allocation; print(allocation.__file__)"]).stdout
    assert where.startswith(str(installed.folder))


def test_demo_serves_its_pages_with_all_that_they_load(installed):
    demo = installed.serve("demo")
    officer, student = Browser(demo.url), Browser(demo.url)
    pages = []
    for browser, button in [(officer, 0), (student, -1)]:
        buttons = re.findall(r'action="(/sign-in/demo/\d+/)', browser.get("/sign-in/").text)
        pages.append(browser.send_form(buttons[button], {}))
        links = set(re.findall(r'href="(/(?:office|my)/[^"]+)"', pages[-1].text))
        pages += [browser.get(link) for link in sorted(links)]
    pages += [student.get(path) for path in ("/how-it-works/", "/api/v1/docs/", "/api/v1/schema/", "/healthz")]
    assets = {url for page in pages for url in re.findall(r'"(/static/[^"]+|/roomdraw\.css[^"]*)"', page.text)}
    assert {".css", ".js", ".svg"} <= {re.search(r"\.\w+(?=\?|$)", url)[0] for url in assets}
    assert [page.url for page in pages + [student.get(url) for url in assets] if not (page.ok and page.content)] == []
    assert demo.stop() == 0


def run_and_verify(installed, *arguments):
    summary = installed.run("run", *arguments, "--seed", "2026", "--out", "round").stdout
    commitment = re.search("[0-9a-f]{64}", summary)[0]
    nowhere = installed.folder / "no-data"
    verdict = installed.run("verify", "round/bundle.json", "--commitment", commitment, ROOMDRAW_DATA_DIR=str(nowhere))
    assert "Verified" in verdict.stdout
    assert not nowhere.exists()
    return summary


def test_round_runs_and_verifies_with_no_data_folder(installed):
    forms = ROOT / "tests/fixtures/forms"
    run_and_verify(installed, forms / "rank-grid.csv", "--houses", forms / "houses.csv")


def test_wpi_round_runs_and_verifies_with_no_data_folder(installed):
    preferences, houses = (
        shared_file(f"data/wpi/2017-2018_{name}.csv") for name in ("student_preference", "project_capacity")
    )
    assert "883.552764 expected" in run_and_verify(installed, preferences, "--houses", houses, "--values", "scores")
