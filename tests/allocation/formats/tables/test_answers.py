"""Who an answer is from, and which of several counts."""

from datetime import datetime

import pytest

from tests.allocation.formats.files import as_xlsx, complaint, rankings, read


@pytest.mark.parametrize(
    ("header", "cells", "person"),
    [
        ("Email,Student ID", "Ann@Example.edu,S1", "S1"),
        ("Email,What is your student number? *", "ann@example.edu,S1", "S1"),
        ("Email,Roommate's student number", "Ann@Example.edu,S2", "ann@example.edu"),
        ("ID,Email", "7,ann@example.edu", "7"),
        ("ID,Start time,Email", "7,3/4/26 9:00,ann@example.edu", "ann@example.edu"),
        ("ID,Start time,Email,Student ID", "7,3/4/26 9:00,ann@example.edu,S1", "S1"),
        ("Id,Begin,Einde,E-mail", "7,4-3-26 9:00,4-3-26 9:05,ann@example.edu", "ann@example.edu"),
        ("ID,Start time,Email,Your university email", "7,3/4/26 9:00,anonymous,ann@example.edu", "ann@example.edu"),
        ("Response ID,Email", "R_1,Ann Lee <ann@example.edu>", "ann@example.edu"),
        ("Student,Email", "Ann Lee,ann@example.edu", "ann@example.edu"),
        ("Student ID,Email", ",ann@example.edu", "ann@example.edu"),
        ("First name,Last name", "Ann,Lee", "Ann Lee"),
        ("id", "12.0", "12"),
        ("id", "0012", "0012"),
        ("id", '"=""0012"""', "0012"),
        ("id", "1.2345678E+7", "12345678"),
    ],
)
def test_a_person_is_known_by_student_id_else_by_email(header, cells, person):
    assert rankings(f"{header},North\n{cells},1") == {person: "North"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("ID,Start time,Email,North\n1,3/4/26 9:00,anonymous,1", "says who this row is about"),
        ("ResponseId,North\nR_1,1", "response number does not count"),
        ("id,North\n1.23457E+11,1", "lost its digits"),
        ("Email,North\nann at example,1", "not an email address"),
        ("Name,North\nAnn Lee,1\nAnn Lee,1", "Add ids or emails"),
        ("id,Email,North\n1,ann@example.edu,1\n2,ann@example.edu,1", 'belongs to "2" here and to "1" in row 2'),
        ("id,Email,North\n1,ann@example.edu,1\n1,bo@example.edu,1", "with different emails"),
        ("Student ID,Student number,North\n1,2,1", "could each be the id"),
        ("id,Intent,North\nann,perhaps,1", "move, stay and leave"),
    ],
)
def test_a_doubt_about_who_answered_is_a_fault(content, cause):
    assert cause in complaint(read(content))


def test_leading_zeros_and_decimals_tell_ids_apart():
    assert list(rankings("id,North\n007,1\n7,1")) == ["007", "7"]
    assert list(rankings("id,North\n1.0,1\n1.1,1\n1.10,1")) == ["1.0", "1.1", "1.10"]


@pytest.mark.parametrize(
    ("earlier", "later"),
    [
        ("3/4/2026 9:59:00", "3/4/2026 10:00:00"),
        ("3/4/26 12:30 AM", "3/4/26 1:30 AM"),
        ("2026/03/04 11:00:00 AM GMT+1", "2026/03/04 1:00:00 PM GMT+1"),
        ("2026-11-01T01:30:00-04:00", "2026-11-01T01:10:00-05:00"),
        ("28.02.2026 09:00", "01.03.2026 08:00"),
        ("2/28/2026 9:00", "3/1/2026 8:00"),
        ("28 Feb 2026 09:00", "1 Mar 2026 08:00"),
        ("46085.38", "46085.5"),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_the_later_answer_counts_wherever_it_stands(earlier, later, order):
    lines = [f"{earlier},ann@example.edu,North", f"{later},ANN@example.edu,South"][::order]
    content = "\n".join(["Timestamp,Email,Choice 1", *lines])
    assert rankings(content) == {"ann@example.edu": "South"}
    assert "answered twice (rows 2, 3)" in read(content).warnings[0]


def test_times_in_a_workbook_order_the_answers():
    def add_times(book):
        book.active["A2"], book.active["A3"] = (datetime.fromisoformat(f"2026-03-0{day}") for day in (5, 4))

    book = as_xlsx([["Timestamp", "id", "Choice 1"], ["", "ann", "South"], ["", "ann", "North"]], add_times)
    assert rankings(book) == {"ann": "South"}


def test_without_times_the_lower_row_counts_and_a_replaced_answer_has_no_faults():
    assert rankings("id,Choice 1\nann,Nroth\nbo,East\nann,South") == {"ann": "South", "bo": "East"}


def test_dates_that_could_be_either_way_round_are_not_guessed():
    content = "Timestamp,id,Choice 1\n3/4/2026 9:00,ann,North\n4/3/2026 9:00,ann,South\n"
    assert "the day or the month" in complaint(read(content))
    assert rankings(content + "25/3/2026 9:00,bo,East")["ann"] == "North"
    assert rankings(content + "3/25/2026 9:00,bo,East")["ann"] == "South"


def test_an_unfinished_answer_or_a_preview_replaces_nothing():
    content = (
        "Status,Finished,ResponseId,Q1,Q2\n"
        "Response Type,Finished,Response ID,Student ID,First choice\n"
        "IP Address,True,R_1,ann,North\n"
        "IP Address,False,R_2,ann,South\n"
        "Survey Preview,True,R_3,test,South\n"
    )
    assert rankings(content) == {"ann": "North"}
    assert [warning[:14] for warning in read(content).warnings] == ["row 5: skipped", "row 4: skipped"]


def test_tenants_choices_are_read():
    content = "id,Current room,Tier,Intent,Accepts any other house,Choice 1\n"
    reading = read(content + "ann,east,2,Stay,,North\nbo,,1,,yes,North\ncy,South,1,leave,no,")
    assert [(one.home, one.tier, one.intent, one.anything_else, one.ranking) for one in reading.people] == [
        ("East", 2, "stay", False, []),
        ("", 1, None, True, [("North",)]),
        ("South", 1, "leave", False, []),
    ]
