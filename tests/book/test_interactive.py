"""The figures that move, worked in Chromium as a reader would work them."""

import json
import re
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest
from helpers import fit_of, lines_of
from playwright.sync_api import expect
from scipy import stats

from outage_rates import kernels, load
from outage_rates.book import interactive
from outage_rates.synthetic.generator import simulated_counts
from outage_rates.validation.baselines import negative_binomial_fit

NAMES = ["<img src=x onerror=alert(1)>", "$a^$ and $$", "</script>", "東京-大阪", "$$x$$ '&amp;\""]
FITS = """() => {
  const page = document.documentElement;
  const inside = (it) => it.getBoundingClientRect().right <= innerWidth;
  return page.scrollWidth <= innerWidth && page.scrollHeight <= innerHeight
    && innerHeight - document.body.offsetHeight < 5
    && Object.values(views).every((view) => inside(view.canvas_view.el));
}"""
ON_SCREEN = """([id, x, y]) => {
  const { x_scale, y_scale } = views[id].frame;
  return { x: x_scale.compute(x), y: y_scale.compute(y) };
}"""


@pytest.fixture
def show(visit, tmp_path, monkeypatch):
    """Open a figure and give its frame. Afterwards it must fit, and have asked for nothing."""

    @contextmanager
    def opened(figure, *arguments, from_file=False):
        outputs, requests = [], []
        monkeypatch.setattr(interactive, "display", lambda data, raw: outputs.append(data))
        assert figure(*arguments) is None
        (output,) = outputs
        assert output["text/plain"].startswith("Interactive figure")
        page = tmp_path / "index.html"
        head = '<!DOCTYPE html><meta charset="utf-8"><link rel="icon" href="data:,">'
        page.write_text(head + output["text/html"], encoding="utf-8")
        with visit(tmp_path) as (tab, address, problems):
            address = page.as_uri() if from_file else address
            tab.set_default_timeout(15_000)
            tab.set_viewport_size({"width": 766, "height": 1000})
            tab.on("request", lambda request: requests.append(request.url))
            tab.goto(address)
            assert tab.get_attribute("iframe", "title")
            frame = tab.frames[1]
            frame.wait_for_selector(".ready")
            yield frame
            for width in (766, 390):
                tab.set_viewport_size({"width": width, "height": 1000})
                frame.wait_for_function(f"innerWidth === {width - 16} && ({FITS})()")
            assert problems == []
            assert [url for url in requests if not url.startswith("data:")] == [address]

    return opened


def numbers(frame, selector, after=""):
    text = frame.text_content(selector)
    assert text.startswith(after)
    return [float(each) for each in re.findall(r"\d+(?:\.\d+)?", text.removeprefix(after))]


def rounded(*values):
    return pytest.approx(values, abs=0.0051)


def table(frame, name):
    data = json.loads(frame.evaluate("(name) => JSON.stringify(model(name).data)", name))
    return {column: np.array(values, float) for column, values in data.items()}


def click(frame, plot, x, y):
    frame.click(f"#{plot}", position=frame.evaluate(ON_SCREEN, [plot, x, y]))


def middle_of(frame, line):
    spans = table(frame, "spans")
    span = list(spans["line"]).index(line)
    return spans["xs"][span, 1], spans["ys"][span, 1]


def gamma_fit(lines, yearly=None):
    """A fit in which line i's rate is Gamma(i + 2, 4), and w is 0.6 on average."""
    shares = (np.arange(2000)[:, None] + 0.5) / 2000
    rates = stats.gamma.ppf(shares, np.arange(len(lines)) + 2, scale=1 / 4)
    return fit_of(lines, rates, yearly, w=np.linspace(0.4, 0.8, 2000))


def test_sliders_give_the_conjugate_posterior(show):
    def check(mean, b, outages, years):
        exact = stats.gamma(mean * b + outages, scale=1 / (b + years))
        wanted = rounded(outages / years, exact.mean(), 90, *exact.interval(0.9))
        assert numbers(frame, "#result") == wanted
        curves = table(frame, "curves")
        x = curves["x"]
        assert x[-1] > exact.ppf(0.99)
        assert curves["posterior"] == pytest.approx(exact.pdf(x))
        assert curves["prior"] == pytest.approx(stats.gamma.pdf(x, mean * b, scale=1 / b))
        assert curves["likelihood"] == pytest.approx(years * stats.poisson.pmf(outages, x * years))

    with show(interactive.prior_and_count, from_file=True) as frame:
        check(0.5, 3, 0, 7)
        frame.get_by_label("Outages seen").press("ArrowRight")
        check(0.5, 3, 1, 7)
        labels = ["Prior mean", "prior is worth", "Outages seen", "Years watched"]
        for values in [(0.1, 0.5, 0, 1), (3, 30, 40, 30), (0.1, 0.5, 40, 1), (2, 10, 5, 14)]:
            for label, value in zip(labels, values, strict=True):
                frame.get_by_label(label).fill(str(value))
            check(*values)
        assert "Years watched: 14" in frame.text_content("body")
        assert "Simulated" not in frame.text_content("body")


def test_shrinkage_is_the_update_from_the_years_so_far(show):
    counts = load()
    with show(interactive.shrinkage, counts) as frame:
        expect(frame.get_by_text("Simulated data")).to_be_visible()
        click(frame, "plot", 1, 20)
        expect(frame.locator("#pointed")).to_contain_text("Partly pooled")
        name = frame.text_content("#pointed").split(":")[0]
        pulls = []
        for years in (1, 5, 14):
            frame.get_by_label("Years of records").fill(str(years))
            past = counts.select_years(counts.years[:years])
            a, (mean, *_) = negative_binomial_fit(past, np.empty((len(past.lines), 0)))
            b, n, t = a / mean, past.totals[name], past.years_observed[name]
            pooled = stats.gamma(a + n, scale=1 / (b + t)).mean()
            assert numbers(frame, "#pointed", name) == rounded(n, t, n / t, pooled)
            rows = table(frame, "rows")
            assert (rows["raw"][20], rows["pooled"][20]) == pytest.approx((n / t, pooled))
            overall, worth, _, pull = numbers(frame, "#result")
            assert (overall, worth, pull) == rounded(
                mean, round(b, 1), round(100 * b / (b + years))
            )
            pulls.append(pull)
        assert pulls == sorted(pulls, reverse=True)
        assert len(rows["raw"]) == 25 and (np.diff(rows["raw"]) >= 0).all()


def test_shrinkage_with_odd_names_and_lines_not_yet_built(show):
    lines = lines_of(*[("", 1)] * 6).set_axis([*NAMES, "Never built"])
    yearly = np.array([[0, 0, 0], [0, 0, 1], [0, 1, 3], [0, 6, 2], [0, 3, 9], [0, 0, 0]])
    exposure = np.array([[0, 1, 1], [0, 0, 1], [0, 1, 1], [0, 1, 1], [0, 0.1, 1], [0, 0, 0]])
    counts = replace(simulated_counts(lines, yearly, exposure), simulated=False)
    with show(interactive.shrinkage, counts) as frame:
        expect(frame.locator("#result")).to_have_text("No line has any records yet.")
        frame.get_by_label("Years of records").press("ArrowRight")
        for row, name in enumerate(NAMES):
            click(frame, "plot", 1, row)
            expect(frame.locator("#pointed")).to_contain_text(f"{name}: ")
            assert not re.search("NaN|undefined|Simulated", frame.inner_text("body"))
        assert table(frame, "rows")["pooled"][1] == pytest.approx(table(frame, "overall")["x"][0])
        assert frame.evaluate("views.plot.model.x_range.end") > 30


def test_picking_a_line_shows_its_kernel_and_posterior(show):
    rows = [("AB", 0.4, "N"), ("BC", 0.6, "N"), ("CDE", 1, "NS"), ("XY", 9, "S"), ("", 2, "W")]
    lines = lines_of(*rows).set_axis(NAMES)
    fit = gamma_fit(lines, np.arange(10).reshape(5, 2))
    fit = replace(fit, settings=fit.settings | {"decay": 1.5})
    kernel = 0.6 * kernels.district_kernel(lines) + 0.4 * kernels.network_kernel(lines, 1.5)
    colours = "['rate', 'correlation'].filter((name) => model(name).visible)"

    def check(i):
        expect(frame.locator("#result")).to_contain_text(NAMES[i])
        exact, row = stats.gamma(i + 2, scale=1 / 4), kernel.iloc[i]
        others = row.drop(NAMES[i])
        wanted = [4 * i + 1, 2, exact.mean(), 95, *exact.interval(0.95), 0.6]
        found = numbers(frame, "#result", NAMES[i])
        assert found == pytest.approx([*wanted, others.min(), others.max()], abs=0.011)
        spans, curve = table(frame, "spans"), table(frame, "curve")
        assert spans["correlation"] == pytest.approx(
            row.to_numpy()[spans["line"].astype(int)], abs=1e-4
        )
        assert curve["y"][3:] == pytest.approx(exact.pdf(curve["x"][3:]), abs=0.1)
        assert table(frame, "raw")["x"] == [(4 * i + 1) / 2]
        assert frame.evaluate(colours) == ["correlation"]

    with show(interactive.grid, fit) as frame:
        expect(frame.get_by_text("Simulated data")).to_be_visible()
        spans = table(frame, "spans")
        assert spans["rate"] == pytest.approx((spans["line"] + 2) / 4, abs=0.01)
        for i, name in enumerate(NAMES):
            frame.select_option("select", label=name)
            check(i)
        frame.click("#map", position={"x": 3, "y": 100})
        expect(frame.locator("#density")).to_be_hidden()
        assert frame.evaluate(colours) == ["rate"]
        for i in (0, 2, 3, 4):
            for _ in range(5):  # Bokeh takes a quick second click for a double one, and drops it.
                click(frame, "map", *middle_of(frame, i))
                frame.wait_for_timeout(500)
                if frame.input_value("select") == str(i):
                    break
            check(i)
            assert frame.input_value("select") == str(i)
        width = "views.map.model.x_range.end - views.map.model.x_range.start"
        whole = frame.evaluate(width)
        frame.get_by_label("Zoom in").check()
        assert frame.evaluate(width) == pytest.approx(whole / 4)


def test_a_lone_line_with_no_substations_or_records(show):
    fit = gamma_fit(lines_of(("", 1)))
    fit = replace(fit, counts=replace(fit.counts, exposure=fit.counts.exposure * 0))
    with show(interactive.grid, fit) as frame:
        click(frame, "map", *middle_of(frame, 0))
        expect(frame.locator("#result")).to_contain_text("a: no records yet. Posterior mean 0.50")
        assert not re.search("NaN|Infinity", frame.inner_text("body"))


def test_the_largest_grid_adds_under_a_megabyte(monkeypatch):
    sizes = []
    monkeypatch.setattr(
        interactive, "display", lambda data, raw: sizes.append(len(data["text/html"]))
    )
    lines = lines_of(*[("", 1)] * 600)
    rates = np.random.default_rng(0).gamma(2, size=(1000, 600))
    interactive.prior_and_count()
    interactive.grid(fit_of(lines, rates, w=0.5))
    assert sizes[0] < 2e6 and sizes[1] - sizes[0] < 1e6
