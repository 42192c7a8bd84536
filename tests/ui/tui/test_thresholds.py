import pytest
from hypothesis import given
from hypothesis import strategies as st

from medcurate import Recipe
from medcurate.store.ledger.steps import stored_steps
from medcurate.ui.tui.widgets.histogram import Bins
from support.passes import Length, measured
from support.tui import using

pytestmark = pytest.mark.anyio


def counts(user):
    rows = [line.split() for line in user.screen.splitlines()]
    return {row[0]: row[1:] for row in rows if row and row[0] in ("keep", "review", "drop")}


def stored(user):
    funnel = user.corpus.status()
    return funnel.kept, funnel.review, funnel.dropped


async def test_a_moved_bound_is_previewed_then_stored_and_nothing_is_scored_again(prepare, graded):
    async with using(prepare(graded)) as user:
        measured.clear()
        await user.press("3", "right")
        assert counts(user)["keep"][:5] == ["≥", "10.2", "2", "17%", "-1"]
        assert "zh 50% en 50%" in " ".join(counts(user)["keep"])
        assert "11.00 第11问" in user.screen
        await user.press("down", "left", "shift+left")
        assert counts(user)["drop"][:5] == ["≤", "3.78", "3", "25%", "-1"]
        assert stored(user) == (3, 5, 4)

        await user.press("enter")
        assert stored(user) == (2, 7, 3)
        assert not measured
        await user.press("2", "s", "enter")
    assert Recipe.load("recipe.yaml").chosen()["passes"][-1] == {"length": {"keep_at": 10.2, "drop_at": 3.78}}


async def test_bounds_are_typed_clicked_and_reset_and_never_cross(prepare, graded):
    async with using(prepare(graded, {"passes": [Length(keep_share=0.5)]})) as user:
        await user.pilot.click("#Thresholds")
        await user.rest()
        chart = user.app.page.histogram
        assert counts(user)["keep"][:3] == ["≥", "7", "6"]
        await user.press("e")
        await user.submit(keep_at="3", drop_at="5")
        assert "no higher than" in user.screen
        await user.submit(keep_at="5")
        await user.press("left")
        assert chart.bounds == {"keep": 4.8, "drop": 4.8}
        await user.pilot.click(chart, offset=(2 + chart.axis.column(9), 3))
        await user.rest()
        assert chart.bounds == {"keep": 9, "drop": 4.8}
        await user.press("escape", "enter", "v")
        assert stored_steps(user.corpus)[0].band.keep_share == 0.5
        assert user.app.page.records.current.id == "r7"


@given(st.floats(-1e6, 1e6), st.sampled_from([0, 1e-4, 0.3, 1, 35, 1e5]), st.integers(20, 300))
def test_an_axis_shows_every_bin_and_holds_both_ends(low, span, width):
    low = round(low, 4)
    axis = Bins.over(low, low + span, width)
    assert {axis.bin_at(column) for column in range(width)} == set(range(axis.bins))
    assert axis.centre(-0.5) <= low <= low + span <= axis.centre(axis.bins - 0.5)
