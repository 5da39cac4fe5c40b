import pytest

from tests.allocation.formats.files import complaint, rankings, read


@pytest.mark.parametrize("cell", ["0", "0.0", "0.5", "1,5", "50%"])
def test_zeros_and_fractions_need_scores(cell):
    reading = read(f"id;North;South\nann;1;2\nbo;1;{cell}\ncy;1;{cell}")
    assert len(reading.faults) == 1
    assert 'row 3: column "South"' in complaint(reading)
    assert "--values scores" in complaint(reading)


@pytest.mark.parametrize(
    ("cells", "ranking"),
    [
        ("0.5;1;0", "South>North"),
        ("0,5;1,0;0,50", "South>North=East"),
        ("9;10;", "South>North"),
        ("50%;0.6;-99", "South>North"),
        ("1,250;1,5;1", "South>North>East"),
        ("0.3;0.30000000000000000000000000000001;", "South>North"),
    ],
)
def test_higher_scores_are_better_and_compared_exactly(cells, ranking):
    assert rankings(f"id;North;South;East\nann;{cells}", values="scores") == {"ann": ranking}


@pytest.mark.parametrize(
    ("cells", "cause"),
    [("1,000;900", "thousands"), ("1.000;0,5", "thousands"), ("-1;2", "below 0"), ("1st;2", "not a score")],
)
def test_a_doubtful_score_is_refused(cells, cause):
    assert cause in complaint(read(f"id;North;South\nann;{cells}", values="scores"))


def test_decimal_commas_and_commas_in_titles_do_not_hide_the_semicolons():
    content = "Halls, spring\nOffice, room 4\nid;North;South\nann;0,5;1,0\nbo;1,0;0,5"
    assert rankings(content, values="scores") == {"ann": "South>North", "bo": "North>South"}


def test_a_question_about_ratings_is_not_taken_for_ranks():
    content = "id,Rate each hall [North],Rate each hall [South]\nann,1,2"
    assert "speaks of scores" in complaint(read(content))
    assert rankings(content, values="scores") == {"ann": "South>North"}
    assert rankings(content, values="ranks") == {"ann": "North>South"}


def test_ranks_far_beyond_the_number_of_houses_get_a_warning():
    assert "--values scores" in read("id,North,South\nann,80,20").warnings[-1]
