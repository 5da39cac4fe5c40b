"""Reads commands out of the manual, so that the tests run what it says."""

import re

from benchmarks.stack.processes import ROOT


def commands_under(heading, page="backup.md"):
    section = (ROOT / "docs" / page).read_text().partition(f"# {heading}\n")[2]
    return re.search(r"```sh\n(.*?)```", section, re.DOTALL)[1].splitlines()


def follow(stack, lines):
    """Do to the stack what these `docker compose` lines would do, and return what the last one printed."""
    printed = ""
    for line in lines:
        assert line.startswith("docker compose "), line
        match line.split()[2:]:
            case ["exec", "-T", service, *command] | ["run", "--rm", service, *command]:
                printed = stack.execute(service, " ".join(command))
            case ["stop", *services]:
                assert [stack[service].stop() for service in services] == [0] * len(services)
            case ["up", "-d", "--wait", "db"]:
                stack.up("db")
                stack.await_health("db")
            case ["up", "-d"]:
                stack.up()
            case _:
                raise AssertionError(f"The tests cannot follow this line of the manual: {line}")
    return printed
