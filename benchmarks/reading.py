"""How the time and memory of reading a file grow, up to 100,000 people and 5 million ranked entries.

    python -m benchmarks.reading [SHAPE ...]

Each file is read in a process of its own, at a tenth of the size and in full. Linear growth gives ratios near 10.
"""

import json
import random
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from allocation.formats.options import Options
from allocation.formats.preflib import write_preflib
from allocation.formats.problems import load_round
from allocation.formats.records import HouseRecord
from allocation.formats.writing import Cell, write_csv, write_xlsx

SHAPES = ("json", "preflib", "grid", "choices", "list", "workbook")
PEOPLE = 100_000
LENGTH = 50


def house_names(shape: str) -> list[str]:
    return [f"Room {number}" for number in range(LENGTH if shape in ("grid", "workbook") else 20_000)]


def content(shape: str, people: int) -> bytes:
    houses, chance = house_names(shape), random.Random(1)
    orders = [chance.sample(range(len(houses)), LENGTH) for _ in range(people)]
    if shape == "preflib":
        return write_preflib("Made up", houses, [[[house] for house in order] for order in orders])
    if shape in ("grid", "workbook"):
        rows: Iterator[list[Cell]] = (
            [f"s{person}", *(place + 1 for place in order)] for person, order in enumerate(orders)
        )
        return (write_csv if shape == "grid" else write_xlsx)(["Student ID", *houses], rows)
    named = [(f"s{person}", [houses[house] for house in order]) for person, order in enumerate(orders)]
    if shape == "json":
        agents = [{"id": person, "ranking": [[house] for house in order]} for person, order in named]
        return json.dumps({"houses": [{"id": house} for house in houses], "agents": agents}).encode()
    if shape == "list":
        return write_csv(["Student ID", "Ranking"], ([person, ";".join(order)] for person, order in named))
    header = ["Student ID", *(f"Choice {place + 1}" for place in range(LENGTH))]
    return write_csv(header, ([person, *order] for person, order in named))


def write(shape: str, people: str, path: str) -> None:
    Path(path).write_bytes(content(shape, int(people)))


def read(shape: str, people: str, path: str) -> None:
    houses = None if shape == "json" else [HouseRecord(None, name, 1) for name in house_names(shape)]
    start = time.process_time()
    problem = load_round(Path(path).read_bytes(), Options(), houses).problem
    seconds = time.process_time() - start
    assert sum(len(agent.ranking) for agent in problem.agents) == int(people) * LENGTH
    print(seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000)


def measure(shape: str, people: int) -> tuple[float, float, float]:
    """The file's megabytes, and the CPU seconds and peak megabytes of reading it."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "input"
        for step in ("write", "read"):  # A child inherits its parent's peak, so the parent must stay small.
            command = [sys.executable, "-m", "benchmarks.reading", f"--{step}", shape, str(people), str(path)]
            printed = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
        seconds, memory = map(float, printed.split())
        return path.stat().st_size / 1e6, seconds, memory


def main(words: list[str]) -> None:
    if words[:1] in (["--write"], ["--read"]):
        (write if words[0] == "--write" else read)(*words[1:])
        return
    print("| File | MB | CPU seconds | Peak MB | Time, against a tenth | Memory, against a tenth |")
    for shape in words or SHAPES:
        (_, less_time, less_memory), (size, seconds, memory) = measure(shape, PEOPLE // 10), measure(shape, PEOPLE)
        ratios = f"{seconds / less_time:.1f} | {memory / less_memory:.1f}"
        print(f"| {shape} | {size:.0f} | {seconds:.1f} | {memory:.0f} | {ratios} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
