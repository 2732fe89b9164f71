"""The report in headless Chromium, used as a reader would use it."""

import io
import shutil

import msprime
import pandas as pd
import pytest

import treeselect
from treeselect.plots import report_findings
from treeselect.plots.report import write_page
from treeselect.workflows.subject import Subject

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
pytestmark = pytest.mark.filterwarnings("ignore::treeselect.TreeselectWarning")

OFFLINE = "--disable-background-networking --disable-component-update --disable-sync --no-first-run"
ROWS = "#table tbody tr[aria-rowindex]"
MARKUP = "</script><img src=x onerror=document.title=1><!--<script>$data&amp;"


@pytest.fixture(scope="module", autouse=True)
def few_replicates():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(report_findings, "REPLICATES", 19)
        yield


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("the report's behaviour is tested in Chromium, and `chromium` is not on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=OFFLINE.split())


@pytest.fixture
def visit(browser):
    """Open a page. The test fails if a script does, or if the page asks for any other file."""
    page, faults = browser.new_page(), []
    page.on("pageerror", lambda error: faults.append(error.stack))

    def go(path, width=1280):
        page.on("request", lambda asked: asked.url == path.as_uri() or faults.append(asked.url))
        page.set_viewport_size({"width": width, "height": 900})
        page.goto(path.as_uri())
        return page

    yield go
    page.close()
    assert faults == []


@pytest.fixture(scope="module")
def truth():
    return treeselect.simulate(
        population_size=300, mutation_rate=0.05, selection=0.02, samples=60, random_seed=1
    )


@pytest.fixture(scope="module")
def simulated(truth, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    treeselect.report(truth, path, random_seed=1)
    return path


def names(page):
    return page.locator(f"{ROWS} td:nth-child(2)").all_text_contents()


def picture(page, canvas="tree"):
    return page.evaluate(
        """async (id) => {
            await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
            return document.getElementById(id).toDataURL();
        }""",
        canvas,
    )


def point_at(page, across, down):
    """Move the mouse to these shares of the tree's width and height, and say where that is."""
    page.locator("#tree").scroll_into_view_if_needed()
    picture(page)
    box = page.locator("#tree").bounding_box()
    place = box["x"] + across * box["width"], box["y"] + down * box["height"]
    page.mouse.move(*place)
    return place


def test_every_part_follows_the_method(visit, simulated, truth):
    page, drawn = visit(simulated), []
    for label in ("FPS", "LBI", "Consensus", "Calibrated"):
        page.get_by_role("radio", name=label).check()
        ranking = treeselect.rank(truth, method=label.lower())
        assert names(page)[:15] == ranking["name"][:15].tolist()
        expect(page.locator("#best")).to_have_text(ranking["name"][0])
        rho = treeselect.evaluate(ranking, truth)["value"]["spearman"]
        expect(page.locator("#accuracy td.current").first).to_have_text(f"{rho:.2f}")
        drawn += [picture(page), picture(page, "scatter")]
    expect(page.get_by_role("button", name="P(top 20%)")).to_be_visible()
    page.select_option("#colouring", "True fitness (σ)")  # noqa: RUF001
    drawn += [picture(page, canvas) for canvas in ("tree", "lineages", "singletons")]
    assert len(set(drawn)) == len(drawn)


def test_sorting_and_searching(visit, simulated):
    page = visit(simulated)
    page.get_by_role("button", name="Name").click()
    assert names(page)[:12] == [f"n{node}" for node in range(12)]
    page.get_by_role("button", name="Name").click()
    before = picture(page)
    page.locator("#search").press_sequentially("N5")
    assert names(page) == [*(f"n{node}" for node in range(59, 49, -1)), "n5"]
    expect(page.locator("#count")).to_have_text("11 of 60 genomes")
    assert picture(page) != before
    page.press("#search", "Enter")
    expect(page.locator("#details strong")).to_have_text("n5")
    page.fill("#search", "nothing")
    assert names(page) == []


def test_the_tree_and_the_table_are_linked(visit, tmp_path):
    # a, b and c take a third of the height each, and the branch above (a, b) is at a third.
    treeselect.report(io.StringIO("(c:4,(a:1,b:1):3);"), tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    tip = point_at(page, 0.98, 0.78)
    expect(page.locator("#tooltip strong")).to_have_text("c")
    page.mouse.click(*tip)
    expect(page.locator("tr[aria-current] td").nth(1)).to_have_text("c")
    before = picture(page)
    page.locator(ROWS).first.click()
    assert picture(page) != before
    page.mouse.click(*point_at(page, 0.4, 0.322))
    assert names(page) == ["a", "b"]
    page.click("#clade")
    assert names(page) == ["a", "b", "c"]


def test_a_mutation_shows_its_clade(visit, simulated, truth):
    page = visit(simulated)
    page.locator("#markers button").first.click()
    node = treeselect.marker_mutations(truth, method="fps")["node"][0]
    clade = {f"n{sample}" for sample in truth.first().samples(node)}
    expect(page.locator("#count")).to_have_text(f"{len(clade)} of 60 genomes")
    assert set(names(page)) <= clade


def test_the_keyboard_is_enough(visit, simulated, truth):
    page = visit(simulated)
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowRight")
    expect(page.get_by_role("radio", name="LBI")).to_be_checked()
    drawn = [picture(page)]
    for key in ("+", "ArrowDown", "ArrowRight", "0"):
        page.press("#tree", key)
        drawn.append(picture(page))
    assert drawn[-1] == drawn[0]
    assert len(set(drawn)) == 4
    page.press("#scroller", "End")
    last = treeselect.rank(truth, method="lbi")["name"].iloc[-1]
    expect(page.locator("tr[aria-current] td").nth(1)).to_have_text(last)
    page.keyboard.press("Escape")
    expect(page.locator("tr[aria-current]")).to_have_count(0)


def test_letting_go_of_a_genome_keeps_the_view(visit, simulated):
    page = visit(simulated)
    page.press("#tree", "+")
    zoomed = picture(page)
    page.keyboard.press("Escape")
    assert picture(page) == zoomed


def test_a_narrow_screen_needs_no_sideways_scrolling(visit, simulated):
    page = visit(simulated, width=340)
    assert page.evaluate("document.documentElement.scrollWidth") == 340
    assert page.locator("#tree").bounding_box()["width"] > 300


def test_names_and_metadata_stay_text(visit, tmp_path):
    ts = treeselect.read(io.StringIO(f"(('{MARKUP}':1,b:1):1,(c:1.5,'o{MARKUP}':1.5):0.5);"))
    findings = report_findings.examine(Subject(ts, outgroup=f"o{MARKUP}"), [MARKUP], None, 1)
    carried = pd.DataFrame({MARKUP: [MARKUP], "Score": ["text"]}, index=[MARKUP])
    write_page(findings, tmp_path / "report.html", "<img src=x>.nwk", carried)
    page = visit(tmp_path / "report.html")
    page.locator(ROWS).first.click()
    for down in (0.17, 0.47):
        point_at(page, 0.98, down)
        if page.text_content("#tooltip strong") == MARKUP:
            break
    for part in ("header", "#best", "thead", ROWS, "#details", "#tooltip", "#assumed"):
        assert MARKUP in page.locator(part).first.text_content()
    assert page.title().startswith("<img src=x>.nwk")
    assert page.locator("img").count() == 0


def test_metadata_are_searched_and_sorted_as_numbers_with_blanks_last(visit, tmp_path):
    subject = Subject(io.StringIO("((a:1,b:1):1,(c:1.5,d:1.5):0.5);"))
    carried = pd.DataFrame({"titre": ["0.5", "", "0.25", "-1"]}, index=[*"abcd"])
    write_page(report_findings.examine(subject, [], None, 1), tmp_path / "a.html", None, carried)
    page = visit(tmp_path / "a.html")
    for order in ("dcab", "acdb"):
        page.get_by_role("button", name="titre").click()
        assert names(page) == [*order]
    page.fill("#search", ".25")
    assert names(page) == ["c"]


def test_ten_thousand_tips(visit, tmp_path):
    ts = msprime.sim_ancestry(10_000, ploidy=1, random_seed=1)
    treeselect.report(ts, tmp_path / "report.html", random_seed=1)
    page = visit(tmp_path / "report.html")
    assert len(names(page)) < 60
    page.evaluate("document.getElementById('scroller').scrollTop = 1e9")
    last = page.locator("tr[aria-rowindex='10001'] td").nth(1)
    expect(last).to_have_text(treeselect.rank(ts)["name"].iloc[-1])

    left, level = point_at(page, 0.99, 0.5)
    page.keyboard.down("Control")
    for _ in range(16):
        page.mouse.wheel(0, -100)
    page.keyboard.up("Control")
    point_at(page, 0.99, 0.4)
    name = page.text_content("#tooltip strong")
    # Dragging takes that genome along, and selects nothing.
    page.mouse.down()
    page.mouse.move(left, level)
    page.mouse.up()
    point_at(page, 0.98, 0.5)
    expect(page.locator("#tooltip strong")).to_have_text(name)
    point_at(page, 0.98, 0.4)
    expect(page.locator("#tooltip strong")).not_to_have_text(name)
    expect(page.locator("#details strong")).to_have_count(0)
