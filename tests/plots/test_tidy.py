import io
import subprocess
import sys

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from treeselect import InputError, plots

TABLE = pd.DataFrame(
    {
        "x": [2, 1, 1, 2],
        "y": [5.0, 3.0, 7.0, 9.0],
        "error": [0.1, 0.2, 0.3, 0.4],
        "method": ["_a", "_a", r"$\b$", r"$\b$"],
        "row": [0, 0, 1, 1],
    }
)
CLONES = pd.DataFrame({"fitness": [0.0, 0.01, 0.0, 0.0], "size": [200, 299, 500, 1]})
DRAWINGS = {
    "curves": lambda **ax: plots.curves(TABLE, "x", "y", by="method", band="error", **ax),
    "scatter": lambda **ax: plots.scatter(TABLE, "x", "y", colour="error", **ax),
    "heat_map": lambda **ax: plots.heat_map(TABLE, "x", "row", "y", **ax),
    "clones": lambda **ax: plots.clones(CLONES, **ax),
}


@pytest.mark.parametrize("draw", DRAWINGS.values(), ids=DRAWINGS)
def test_each_gives_a_labelled_figure_and_leaves_the_settings(draw):
    settings = dict(matplotlib.rcParams.copy())
    figure = draw()
    assert figure.axes[0].get_xlabel()
    assert figure.axes[0].get_ylabel()
    assert figure._repr_png_().startswith(b"\x89PNG")
    own = Figure()
    assert draw(ax=own.subfigures(1, 2)[0].add_subplot()) is own
    assert dict(matplotlib.rcParams.copy()) == settings


def test_pyplot_is_not_imported():
    code = "import sys, treeselect.plots; sys.exit('matplotlib.pyplot' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_curves_are_sorted_and_their_names_stay_text():
    figure = plots.curves(TABLE, "x", "y", by="method", error="error")
    (ax,) = figure.axes
    assert [line.get_xydata().tolist() for line in ax.lines] == [[[1, 3], [2, 5]], [[1, 7], [2, 9]]]
    np.testing.assert_allclose(ax.collections[0].get_segments()[0], [[1, 2.8], [1, 3.2]])
    assert [text.get_text() for text in ax.get_legend().texts] == ["_a", r"\$\b\$"]
    figure.savefig(io.BytesIO())  # As a formula, \b would raise here.


def test_curves_differ_in_more_than_colour_and_none_is_dropped():
    table = pd.DataFrame({"x": 1, "y": 1, "set": [*range(19), None]})
    lines = plots.curves(table, "x", "y", by=["set"]).axes[0].lines
    assert len({(line.get_marker(), line.get_linestyle()) for line in lines}) == 20


def test_a_second_call_on_the_same_axes_gets_new_colours():
    (ax,) = plots.curves(TABLE[:2], "x", "y").axes
    plots.curves(TABLE, "x", "y", by="method", ax=ax)
    assert len({line.get_color() for line in ax.lines}) == 3
    assert len(ax.get_legend().texts) == 2


def test_points_and_cells_lie_where_the_table_says():
    points = plots.scatter(TABLE, "x", "y", colour="error").axes[0].collections[0]
    np.testing.assert_array_equal(points.get_offsets(), TABLE[["x", "y"]])
    np.testing.assert_array_equal(points.get_array(), TABLE["error"])
    cells = plots.heat_map(TABLE[:3], "x", "row", "y").axes[0].collections[0]
    assert cells.get_array().tolist() == [[3, 5], [7, None]]
    assert cells.get_coordinates()[0, :, 0].tolist() == [0.5, 1.5, 2.5]


def test_flags_are_numbers_and_infinities_are_gaps():
    table = pd.DataFrame({"x": [1, np.inf, 2], "y": [True, True, False]})
    bars = plots.curves(table, "x", "y", by=None, error="y").axes[0].collections[0]
    assert bars.get_segments()[0].tolist() == [[1, 0], [1, 2]]
    cells = plots.heat_map(table, "x", "y", "x").axes[0].collections[0]
    assert cells.get_array().tolist() == [[None, 2], [1, None]]


def test_clones_are_stacked_largest_first_and_the_smallest_merge():
    bars, boxes = plots.clones(CLONES).axes[0].containers
    assert [bar.get_height() for bar in bars] == pytest.approx([0.701, 0.299])
    drawn = [(box.get_center()[0], box.get_y(), box.get_height()) for box in boxes]
    np.testing.assert_allclose(drawn, [(0, 0, 0.5), (0.01, 0, 0.299), (0, 0.5, 0.2)], atol=1e-12)


def test_clones_of_any_fitness_are_binned():
    table = pd.DataFrame({"fitness": np.random.default_rng(1).normal(size=100), "size": 1})
    bars = plots.clones(table).axes[0].containers[0]
    assert len(bars) <= 61
    assert sum(bar.get_height() for bar in bars) == pytest.approx(1)


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: plots.curves(TABLE, "x", "y"), "several rows for one x"),
        (lambda: plots.curves(TABLE, "x", "z"), "no column 'z'; the table has 'x', 'y'"),
        (lambda: plots.curves(TABLE, "method", "y"), "'method' must hold numbers"),
        (lambda: plots.curves(TABLE[:0], "x", "y"), "no rows"),
        (lambda: plots.scatter([1], "x", "y"), "expected a pandas DataFrame"),
        (lambda: plots.scatter(TABLE, "x", "y", ax=Figure()), "one matplotlib Axes"),
        (lambda: plots.heat_map(TABLE.assign(row=0), "x", "row", "y"), "several rows"),
        (lambda: plots.curves(TABLE, None, "y"), "no column None"),
        (lambda: plots.heat_map(TABLE, "x", "x", "y"), "needs two columns"),
        (lambda: plots.heat_map(TABLE.assign(x=np.nan), "x", "row", "y"), "with finite numbers"),
        (lambda: plots.clones(CLONES.assign(size=0)), "a size above 0"),
        (lambda: plots.clones(CLONES.assign(fitness=np.nan)), "needs a fitness"),
        (lambda: plots.clones(TABLE), "no column 'fitness'"),
    ],
)
def test_bad_input(draw, message):
    with pytest.raises(InputError, match=message):
        draw()
