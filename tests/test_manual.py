"""Holds the README to the product, and the manual's links to its pages."""

import re
import shlex
from pathlib import Path

import pytest

from allocation.cli import main

ROOT = Path(__file__).resolve().parents[1]
README = (ROOT / "README.md").read_text(encoding="utf-8")
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere_and_the_readme_lists_the_page(page):
    links = re.findall(r'(?:\]\(|src=")(?!https?:)([^)"\s]+)', page.read_text(encoding="utf-8"))
    for link in links:
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
    assert page.parent == ROOT or f"(docs/{page.name})" in README


def test_the_readmes_solve_prints_what_it_shows(capsys, monkeypatch):
    command, shown = re.search(r"^\$ roomdraw (solve .+)\n([^$]+)", README, re.MULTILINE).groups()
    monkeypatch.chdir(ROOT)
    assert main(shlex.split(command)) == 0
    assert capsys.readouterr().out == shown


def test_the_readmes_python_runs(capsys):
    exec(re.search(r"```python\n(.+?)```", README, re.DOTALL)[1], {})
    assert "'attic'" in capsys.readouterr().out
