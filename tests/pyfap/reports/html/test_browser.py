import shutil

import pytest

import pyfap
from pyfap.reports.handover import handover_of
from pyfap.reports.html.page import render, render_network
from tests.pyfap.reports.samples import BROKEN, CELLS, MARKUP, PLAN, town

playwright = pytest.importorskip("playwright.sync_api")


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        try:
            chromium = driver.chromium.launch(executable_path=shutil.which("chromium"))
        except playwright.Error:
            pytest.skip("Chromium is not installed")
        yield chromium
        chromium.close()


@pytest.fixture
def show(browser, tmp_path):
    """Opens a report, and fails if it has an error or asks for anything but itself."""
    page = browser.new_page(viewport={"width": 1400, "height": 1600}, has_touch=True)
    path, errors, requests = tmp_path / "report.html", [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: requests.append(request.url))

    def opened(source):
        path.write_text(source, encoding="utf-8")
        page.goto(path.as_uri())
        return page

    yield opened
    page.close()
    assert (errors, requests) == ([], [path.as_uri()])


def rows(page, table):
    return [row.locator("td").all_inner_texts() for row in page.locator(f"{table} tbody tr").all()]


def search(page, text):
    page.fill("#search", text)
    page.press("#search", "Enter")


def on_screen(page, cell):
    x, y = page.evaluate("(cell) => view.scene.point(view, cell)", cell)
    box = page.locator("#map").bounding_box()
    return box["x"] + x, box["y"] + y


def test_each_cell_can_be_clicked(show):
    page = show(render(handover_of(town(), PLAN)))
    for cell, name in enumerate(list(CELLS)[:-1]):
        page.mouse.click(*on_screen(page, cell))
        assert page.inner_text("#detail h3") == name


@pytest.mark.parametrize("with_places", [True, False])
def test_a_cell_shows_whom_it_hurts_before_and_after(show, with_places):
    page = show(render(handover_of(town(with_places), PLAN)))
    search(page, "ostra")
    why = "mod 3"
    assert rows(page, "#breaks") == [["North 1", why, "4, 1", "2.5"]]
    page.click("#show-before")
    assert rows(page, "#breaks") == [["North 1", why, "7, 1", "2.5"], ["North 2", why, "7, 4", "1"]]
    assert rows(page, "#changes")[0] == ["North 2", "N", "4", "2"]
    page.click("#changes th:has-text('New') button")
    assert [row[-1] for row in rows(page, "#changes")] == ["7", "4", "2"]


def test_text_stays_text_under_every_colouring(show):
    page = show(render(handover_of(town(), BROKEN)))
    search(page, "</script>")
    legends = set()
    for colouring in ("channel", "modulo 3", "cost", "change"):
        page.select_option("#colouring", colouring)
        legends.add(page.inner_text("#legend"))
    assert len(legends) == 4
    assert page.inner_text("#detail h3") == MARKUP
    assert (page.title(), page.locator("img").count()) == (f"Town {MARKUP}", 0)


def test_the_map_and_its_scale_bar_are_true(show):
    page = show(render(handover_of(town(), PLAN)))
    page.wait_for_function("() => byId('scale').textContent")
    east, north = page.evaluate("[view.left(4) - view.left(5), view.top(5) - view.top(0)]")
    assert east == pytest.approx(north, rel=0.01)  # both are 1,112 m at this latitude
    metres = float(page.inner_text("#scale").removesuffix(" m"))
    width = page.locator("#scale").bounding_box()["width"]
    assert metres / width * east == pytest.approx(1112, rel=0.01)


def test_dragging_pinching_and_buttons(show):
    page = show(render(handover_of(town(), PLAN)))
    (x, y), scale = on_screen(page, 0), page.evaluate("view.scale")
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 50, y + 30)
    page.mouse.up()
    assert on_screen(page, 0) == pytest.approx((x + 50, y + 30), abs=1)
    page.mouse.wheel(0, -200)
    page.wait_for_function("(scale) => view.scale > scale", arg=scale)
    assert on_screen(page, 0) == pytest.approx((x + 50, y + 30), abs=2)
    page.click("#zoom-all")
    touch = page.context.new_cdp_session(page)
    for kind, reach in (("touchStart", 40), ("touchMove", 80), ("touchEnd", 80)):
        fingers = [{"x": x + side * reach, "y": y} for side in (-1, 1)]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    assert page.evaluate("view.scale") == pytest.approx(2 * scale, rel=0.02)
    page.click("#zoom-out")
    assert page.evaluate("view.scale") == pytest.approx(2 * scale / 1.6, rel=0.02)


def test_a_subset_shows_its_own_links(show):
    problem = pyfap.SubsetProblem(
        points=[(0, 0), (3, 4), (3, 0)],
        nodes=list("ABC"),
        subsets={MARKUP: ["A", "B"], "b": ["B", "C"]},
    )
    page = show(render_network(problem, [("A", "B"), ("B", "C")]))
    page.select_option("#subset", label=MARKUP)
    assert rows(page, "#detail") == [["A", "B", "5"]]
    search(page, "b")
    assert rows(page, "#detail") == [["A", "5"], ["C", "4"]]
