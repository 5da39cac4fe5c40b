from benchmarks import groups


def test_a_small_college_meets_its_targets(capsys):
    assert groups.main(["small-college"]) == 0
    assert capsys.readouterr().out.endswith("| met |\n")


def test_a_kind_that_falls_far_behind_misses_a_target():
    quality = groups.measure("small-college", 1)
    quality.kinds["c"]["first_class"] = 0
    assert groups.missed_targets("small-college", quality) == ["every kind within 5 points"]
