import base64
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot as plt

import cigam_bayes as cb
from tests.results.fits import HOSTILE, fit_of_kind, made_up_fit, path_graph

LABELS = [*HOSTILE, 1, "1", (1, 2), "東京", *(f"node {i}" for i in range(25))]


@pytest.fixture(scope="module")
def fit():
    return fit_of_kind("layered", LABELS)


@pytest.fixture(scope="module")
def report(fit, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    fit.report(path, title="</title><b>$style</b>")
    return path


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    with api.sync_playwright() as playwright:
        found = shutil.which("chromium") or shutil.which("chromium-browser")
        if not found and not Path(playwright.chromium.executable_path).exists():
            pytest.skip("Chromium is not installed; `playwright install chromium` gets it")
        yield playwright.chromium.launch(executable_path=found)


@pytest.fixture
def visit(browser):
    """Opens a file offline, and fails the test on any error, dialog or request."""
    context, troubles = browser.new_context(offline=True), []

    def open_page(path):
        page = context.new_page()
        for event in ("pageerror", "console", "dialog"):
            page.on(event, lambda trouble: troubles.append(trouble))
        page.on("request", lambda sent: sent.url == path.as_uri() or troubles.append(sent.url))
        page.goto(path.as_uri())
        return page

    yield open_page
    context.close()
    assert troubles == []


def column(page, number):
    return page.locator(f"#nodes tbody tr > :nth-child({number})").all_text_contents()


def test_the_page_is_whole_and_labels_are_not_markup(report):
    html = report.read_text(encoding="utf-8")
    assert all(link.startswith(("#", "data:")) for link in re.findall('(?:src|href)="(.*?)"', html))
    assert "<b>" not in html and "<img src=x" not in html and "<!--" not in html
    assert html.count("<script") == html.count("</script") == 2
    for fact in ("nothing to clean", "ζ learned", "seed=7", "pass every check", "&lt;b&gt;bold"):
        assert fact in html
    pictures = [base64.b64decode(data) for data in re.findall('base64,(.*?)"', html)]
    assert len(pictures) == 5 and not any(b"<script" in picture for picture in pictures)


def test_a_poor_fit_says_so_and_leaves_no_figure_open(tmp_path):
    plt.close("all")
    graph = cb.Hypergraph([(0, 1), (0, 1), (1, 2), (2,)])
    made_up_fit(graph, ranks=[1, 0.5, 0], draws=2).report(tmp_path / "report.html")
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert re.search('id="sampling" class="verdict bad">.*?<strong>Do not trust.*Run longer', html)
    assert "duplicate edges dropped: 1" in html
    assert plt.get_fignums() == []


def test_an_unwritable_path(fit, tmp_path):
    with pytest.raises(cb.InputError, match="Cannot write"):
        fit.report(tmp_path / "missing" / "report.html")


def test_in_a_browser_labels_stay_text(visit, report, fit):
    page = visit(report)
    assert page.title() == page.inner_text("h1") == "</title><b>$style</b>"
    assert column(page, 1)[:15] == [*HOSTILE, "1", "'1'", "(1, 2)", "東京"]
    assert column(page, 3) == [f"{mean:.3f}" for mean in fit.ranking()["rank_mean"].iloc[:25]]
    assert page.evaluate("window.hacked") is None
    assert page.locator("b, #nodes img").count() == 0
    assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 0)")


def test_in_a_browser_the_table_is_searched_sorted_and_paged(visit, report, fit):
    page = visit(report)
    page.click("#next")
    assert page.inner_text("#count") == "26 to 40 of 40" and page.is_disabled("#next")
    for query, found in {"<B>": ["<b>bold</b>"], "zoe": ["Zoë"], ".*": []}.items():
        page.fill("#search", query)
        assert column(page, 1) == found
    page.fill("#search", "1")
    assert column(page, 1)[0] == "1"
    page.fill("#search", "node")
    page.click("#nodes th >> text=Node")
    assert column(page, 1) == [f"node {i}" for i in range(25)]
    page.fill("#search", "")
    degrees = sorted(map(str, fit.graph.degrees))
    for expected in (degrees[::-1], degrees):
        page.click("#nodes th >> text=Degree")
        assert column(page, 2) == expected[:25]


@pytest.mark.slow
def test_in_a_browser_100_000_nodes_make_one_page_of_rows(visit, tmp_path):
    graph, ranks = path_graph(range(100_000)), np.linspace(1, 0, 100_000)
    made_up_fit(graph, ranks=ranks, log_c=np.full((4, 400, 1), 8.0)).report(tmp_path / "big.html")
    page = visit(tmp_path / "big.html")
    assert page.inner_text("#count") == "1 to 25 of 100,000"
    page.click("#nodes th >> text=Node")
    page.click("#nodes th >> text=Node")
    assert column(page, 1)[0] == "99999"
    page.fill("#search", "77777")
    assert column(page, 4) == ["77,778"]
