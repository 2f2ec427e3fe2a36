import base64
import re
import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from matplotlib import pyplot as plt

import cigam_bayes as cb
from cigam_bayes.results.report import markup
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
def cored(tmp_path_factory):
    """A layered fit with a core, weights, tiers and long names, and its report."""
    names = [
        f"Kingdom of Wallachia {i}" if i % 2 else f"Bartholomew_Featherstone{i}" for i in range(34)
    ]
    karate = nx.karate_club_graph()
    nodes = sorted(karate, key=karate.degree, reverse=True)
    edges, weights = [(names[a], names[b]) for a, b in karate.edges], np.arange(1, 79) * 1e6
    graph = cb.Hypergraph(edges, [names[node] for node in nodes], weights=weights)
    fit, path = made_up_fit(graph, cb.CIGAM([0.4, 1])), tmp_path_factory.mktemp("cored") / "r.html"
    fit.report(path)
    return fit, path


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

    def open_page(path, width=1280):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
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
    assert len(pictures) >= 7 and not any(b"<script" in picture for picture in pictures)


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


@pytest.mark.parametrize("width", [340, 800, 1280])
def test_in_a_browser_nothing_leaves_the_screen_and_no_name_breaks(visit, cored, width):
    page = visit(cored[1], width)
    beyond = """[...document.querySelectorAll("main *")]
        .filter((element) => element.getBoundingClientRect().right > innerWidth)
        .map((element) => element.outerHTML.slice(0, 80))"""
    assert page.evaluate(beyond) == []
    bars = [bar.bounding_box()["width"] for bar in page.locator("#nodes .track").all()]
    assert len(bars) == 25 and min(bars) > 60
    lines = """(cells) => cells.map((cell) => {
        const range = new Range();
        range.selectNode(cell.firstChild);
        return cell.textContent.includes(" ") ? 1 : range.getClientRects().length;
    })"""
    assert set(page.eval_on_selector_all("#nodes tbody th", lines)) == {1}
    picture = page.locator("#network img")
    shrunk = picture.evaluate("(image) => image.width / image.naturalWidth")
    tops = [page.locator(f"#{name}").bounding_box()["y"] for name in ("core", "network", "nodes")]
    assert shrunk > 0.7 and tops[0] <= tops[1] < tops[2]


@pytest.mark.parametrize("width", [340, 600, 800, 950, 1100, 1280])
def test_in_a_browser_numbers_keep_apart_and_rows_stay_whole(visit, cored, width):
    page = visit(cored[1], width)
    spilt = "(cells) => cells.filter((cell) => cell.scrollWidth > cell.clientWidth + 1).length"
    assert page.eval_on_selector_all("#nodes td", spilt) == 0
    assert page.locator("#nodes .stacked").count() == (width < 800)
    assert page.locator("td.p_core").first.is_visible()
    assert page.locator("td.strength").first.is_visible() or width < 1100


def test_a_command_is_set_as_code_and_a_label_is_not():
    html = markup.facts({"Advice": "Run `cigam rank <FILE>` on `node`."})
    assert "Run <code>cigam rank &lt;FILE&gt;</code> on `node`." in html
    assert markup.prose("with `--check`") == "with <code>--check</code>"


def test_a_picture_that_fails_costs_only_itself(fit, tmp_path, monkeypatch):
    monkeypatch.setattr(plt.Axes, "hlines", lambda *_, **__: 1 / 0)
    with pytest.warns(UserWarning, match="could not be drawn .ZeroDivisionError") as heard:
        fit.report(tmp_path / "report.html")
    assert "'Highest ranks'" in str(heard[0].message)
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    pictures = [base64.b64decode(data) for data in re.findall('base64,(.*?)"', html)]
    assert len(pictures) >= 7 > sum(b"ZeroDivisionError" in one for one in pictures) == len(heard)


def test_in_a_browser_the_core_and_the_tiers_are_marked(visit, cored):
    fit, page = cored[0], visit(cored[1])
    table, core = fit.ranking().head(25), list(fit.split().core)
    assert page.title() == "A network of 34 nodes"
    assert core and page.locator("#nodes .in-core th").all_text_contents() == core
    members = page.locator(".members li").all_text_contents()
    assert [re.sub(r" \d+%$", "", text) for text in members] == core
    assert page.locator("td.p_core").all_text_contents() == list(
        table["p_core"].map("{:.2f}".format)
    )
    strengths = list(map(float, page.locator("td.strength").all_text_contents()))
    assert strengths == pytest.approx(table["strength"].tolist(), rel=1e-4)
    assert page.locator("th[data-tier]").count() == table["tier"].nunique() > 1
    assert page.locator(".unordered").count() == 25
    page.click("#nodes th >> text=Degree")
    assert page.locator(".unordered").count() == 0


def test_without_a_core_no_member_is_named(report):
    html = report.read_text(encoding="utf-8")
    assert "No node is named, because no core was found" in html
    assert "P(core)" not in html and '"core":[]' in html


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
