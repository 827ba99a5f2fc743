"""The size and speed of the HTML report: python -m bench.report [--cells 5000] [--keep FILE]."""

import argparse
import shutil
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from bench.output import table
from pyfap.base.labels import Labels
from pyfap.base.pairs import Pairs
from pyfap.base.problem import holding
from pyfap.channels.restrictions import Restrictions
from pyfap.reports.handover import Handover, handover_of
from pyfap.reports.html.page import render
from pyfap.rules.data import Places, RuleData
from pyfap.rules.problem import RuleProblem
from pyfap.rules.rule import Modulo, Rule, Separation

CHANNELS, TRANSMITTERS, INTERFERERS = 60, 3, 60

# The time from one frame to the next while the map is panned, so painting counts too.
FRAMES = """async (zoom) => {
  view.fit(view.placed);
  view.zoom(zoom);
  const times = [];
  for (let frame = 0; frame < 40; frame++) {
    const start = performance.now();
    view.pan(2, 1);
    await new Promise(requestAnimationFrame);
    times.push(performance.now() - start);
  }
  return times;
}"""
SELECTION = "() => { const start = performance.now(); goTo(7); return performance.now() - start; }"


def network(size: int) -> Handover:
    """Sites of three sectors. Both plans are random, and so have far more breaks than real ones."""
    rng = np.random.default_rng(1)
    sites, sector = np.divmod(np.arange(size), 3)
    points = (rng.random((sites[-1] + 1, 2)) * (1.4, 0.7) + (10, 50))[sites]
    nearest = KDTree(points).query(points, min(INTERFERERS, size))[1]
    edges = np.column_stack((np.repeat(np.arange(size), nearest.shape[1]), nearest.ravel()))
    edges = np.unique(np.sort(edges[edges[:, 0] != edges[:, 1]]), axis=0)
    near = Pairs(edges[:, 0], edges[:, 1], rng.exponential(size=len(edges)))
    tests = {"co-channel": Separation(1), "adjacent": Separation(2), "mod 3": Modulo(3)}
    labels = Labels(
        [f"Site{site:05}-{at + 1}" for site, at in zip(sites, sector, strict=True)], "cell"
    )
    demand = np.full(size, TRANSMITTERS)
    before, after = (
        rng.random((2, size, CHANNELS)).argsort(kind="stable")[..., :TRANSMITTERS].tolist()
    )
    data = RuleData(
        labels=labels,
        objective="interference",
        name=f"A generated network of {size:,} cells",
        demand=demand,
        restrictions=Restrictions(labels, demand, range(CHANNELS), None, None, None),
        rules=tuple(
            Rule(name=name, test=test, pairs=near, is_hard=False) for name, test in tests.items()
        ),
        current=tuple(map(tuple, before)),
        planned=np.full(size, True),
        sites=tuple(f"Site{site:05}" for site in sites),
        places=Places(points=points, is_geographic=True, azimuths=120.0 * sector + sites % 60),
    )
    return handover_of(holding(RuleProblem, data), dict(zip(labels.names, after, strict=True)))


def browser_rows(path: Path) -> list[tuple[str, float]]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1400, "height": 1000})
        start = time.perf_counter()
        page.goto(path.resolve().as_uri())
        page.evaluate("() => new Promise(requestAnimationFrame)")
        rows = [("load, s", time.perf_counter() - start)]
        page.locator("#map").scroll_into_view_if_needed()
        for zoom in (1, 3, 10):
            median = statistics.median(page.evaluate(FRAMES, zoom))
            rows.append((f"median frame at zoom {zoom}, ms", median))
        return [*rows, ("selecting a cell, ms", page.evaluate(SELECTION))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=5000)
    parser.add_argument("--keep", type=Path, help="write the report here")
    arguments = parser.parse_args()
    handover = network(arguments.cells)
    with tempfile.TemporaryDirectory() as folder:
        path = arguments.keep or Path(folder, "report.html")
        start = time.perf_counter()
        path.write_text(render(handover), encoding="utf-8")
        rows = [
            ("breaks in the new plan", sum(it.breaks for it in handover.report.rules)),
            ("writing, s", time.perf_counter() - start),
            ("size, MB (target: under 10 for 5,000 cells)", path.stat().st_size / 1e6),
            *browser_rows(path),
        ]
    rounded = [(name, round(value, 2)) for name, value in rows]
    table(f"The HTML report of {arguments.cells:,} cells", "measure | value", rounded)


if __name__ == "__main__":
    main()
