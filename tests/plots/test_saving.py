import pytest
from matplotlib.figure import Figure

from treeselect import InputError
from treeselect.plots.saving import check_picture, save


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_the_ending_chooses_the_format(tmp_path, name, start):
    save(Figure(figsize=(1, 1)), tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("a.jpg", "ends in .png"), ("a", "ends in"), ("no/a.png", "no folder"), ("d.png", "a folder")],
)
def test_what_cannot_be_written_is_refused_early(tmp_path, name, cause):
    (tmp_path / "d.png").mkdir()
    with pytest.raises(InputError, match=cause):
        check_picture(tmp_path / name)


def test_a_failure_leaves_the_old_file(tmp_path):
    path = tmp_path / "a.svg"
    path.write_text("old")
    figure = Figure()
    figure.text(0, 0, "$x^$")
    with pytest.raises(ValueError, match="x"):
        save(figure, path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
