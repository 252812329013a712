"""The first rows of a small text table are remembered, which must never show."""

from tdfatigue.formats.tables.delimited import TextGrid


def test_a_table_is_read_as_it_is_now_whatever_was_done_with_it_before(tmp_path):
    path = tmp_path / "seas.csv"
    path.write_text("hs_m,tz_s\n4,8\n", "utf-8")
    TextGrid(path, ["hs_m"]).head[1].cells[0] = "edited by a reader"
    assert TextGrid(path, ["hs_m"]).head[1].cells == ["4", "8"]
    path.write_text("hs_m;tz_s\n5;8\n", "utf-8")
    assert TextGrid(path, ["hs_m"]).head[1].cells == ["5", "8"]
