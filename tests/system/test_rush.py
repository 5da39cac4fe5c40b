from benchmarks.rush import measure


def test_small_rush_on_sqlite_meets_no_lock_and_loses_nothing():
    row, is_whole = measure("sqlite", students=40)
    assert is_whole, row
