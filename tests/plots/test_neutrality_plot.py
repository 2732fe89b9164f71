import msprime
import numpy as np
import pytest

import treeselect


def test_each_panel_has_its_curve_median_and_envelope():
    ts = msprime.sim_ancestry(20, ploidy=1, random_seed=1)
    result = treeselect.neutrality_test(ts, replicates=19, random_seed=1)
    axes = treeselect.plots.neutrality(result).axes
    assert [ax.get_title("left") for ax in axes] == ["Lineages", "Singletons"]
    for ax, (_, curve) in zip(axes, result.curves.groupby("curve"), strict=True):
        for line, column in zip(ax.lines, ["observed", "median"], strict=True):
            np.testing.assert_array_equal(line.get_xydata(), curve[["time", column]])
        outline = ax.collections[0].get_paths()[0].vertices
        assert set(outline[:, 1]) == {*curve["low"], *curve["high"]}
    assert axes[1].get_legend().get_title().get_text() == f"p = {result.p_value:.3g}"


def test_anything_else_is_refused():
    with pytest.raises(treeselect.InputError, match="result of neutrality_test, not float"):
        treeselect.plots.neutrality(0.05)
