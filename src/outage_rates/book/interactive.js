// The moving parts of the figures in interactive.py. Text reaches the page only as textContent.
const element = (id) => document.getElementById(id);
const say = (id, text) => (element(id).textContent = text);
const model = (name) => Bokeh.documents.map((doc) => doc.get_model_by_name(name)).find(Boolean);
const fixed = (x) => (x > 0 && x < 0.1 ? x.toFixed(3) : x.toFixed(2));
const amount = (x, noun) => `${+x.toFixed(2)} ${noun}${+x.toFixed(2) === 1 ? "" : "s"}`;
const record = (outages, years) =>
  years ? `${amount(outages, "outage")} in ${amount(years, "year")}` : "no records yet";
const views = {};
let onPointer = () => {};

async function start(figure, items, data) {
  const fit = () => (frameElement.style.height = `${document.body.offsetHeight + 1}px`);
  new ResizeObserver(() => requestAnimationFrame(fit)).observe(document.body);
  for (const [id, item] of Object.entries(items)) {
    [views[id]] = (await Bokeh.embed.embed_item(item, id)).roots;
  }
  figure(data);
  document.body.classList.add("ready");
}

// Call `draw` with the sliders' values, now and whenever one moves.
function follow(draw) {
  const sliders = [...document.querySelectorAll("input")];
  document.oninput = () => {
    for (const slider of sliders) slider.previousElementSibling.textContent = slider.value;
    draw(...sliders.map((slider) => slider.valueAsNumber));
  };
  document.oninput();
}

function logGamma(a) {
  if (a < 15) return logGamma(a + 1) - Math.log(a);
  const series = 1 / (12 * a) - 1 / (360 * a ** 3); // Stirling's
  return (a - 0.5) * Math.log(a) - a + Math.log(2 * Math.PI) / 2 + series;
}

function gammaDensity(x, a, b) {
  return Math.exp(a * Math.log(b) + (a - 1) * Math.log(x) - b * x - logGamma(a));
}

// Bisection on the power series of the distribution function.
function gammaQuantile(share, a, b) {
  let [low, high] = [0, a + 10 * Math.sqrt(a) + 10];
  for (let step = 0; step < 50; step++) {
    const x = (low + high) / 2;
    let sum = 0;
    for (let n = 1, term = x / a; term > 1e-14 * sum; term *= x / (a + n++)) sum += term;
    if (sum * gammaDensity(x, a, 1) < share) low = x;
    else high = x;
  }
  return low / b;
}

function priorAndCount() {
  const plot = views.plot.model;
  follow((mean, b, outages, years) => {
    const a = mean * b;
    const after = [a + outages, b + years];
    // The axis grows in jumps, so that it is mostly the curves that move.
    const reach = Math.max(gammaQuantile(0.995, ...after), 1.2 * mean, (1.2 * outages) / years);
    const end = 1.5 * 2 ** Math.max(0, Math.ceil(Math.log2(reach / 1.5)));
    const x = Array.from({ length: 600 }, (_, i) => ((i || 0.05) * end) / 599);
    const curve = (...settings) => x.map((rate) => gammaDensity(rate, ...settings));
    const curves = {
      prior: curve(a, b),
      likelihood: curve(outages + 1, years),
      posterior: curve(...after),
    };
    model("curves").data = { x, ...curves };
    plot.x_range.end = end;
    // With a shape under 1 a density is infinite at zero, so its first points set no height.
    const peak = (y, shape) => Math.max(...y.slice(shape < 1 ? 20 : 0));
    const peaks = [peak(curves.prior, a), peak(curves.posterior, after[0])];
    plot.y_range.end = 1.08 * Math.max(...peaks, ...curves.likelihood);
    const [low, high] = [0.05, 0.95].map((share) => fixed(gammaQuantile(share, ...after)));
    say("result", `Count over years: ${fixed(outages / years)}. ` +
      `Posterior mean: ${fixed(after[0] / after[1])}, with a 90% interval of ${low} to ${high}.`);
  });
}

function shrinkage({ names, steps }) {
  const plot = views.plot.model;
  const row = names.map((_, i) => i);
  for (const step of steps) {
    step.raw = row.map((i) => step.outages[i] / step.years[i]);
    step.pooled = row.map((i) => (step.a + step.outages[i]) / (step.b + step.years[i]));
  }
  // One axis serves all years, and stretches only for a line seen for part of a year.
  const largest = (rates) => Math.max(0, ...rates.filter(Number.isFinite));
  const steady = (step) => [...step.pooled, ...step.raw.filter((_, i) => step.years[i] >= 1)];
  const reach = largest(steps.flatMap(steady));
  let now, marked;

  function describe() {
    if (marked === undefined) return say("pointed", "Point at a row, or tap it, for its numbers.");
    const [raw, pooled] = [now.raw[marked], now.pooled[marked]];
    model("marked").data = { row: [marked] };
    say("pointed", `${names[marked]}: ${record(now.outages[marked], now.years[marked])}.` +
      (isNaN(raw) ? "" : ` Count over years ${fixed(raw)}.`) +
      (isNaN(pooled) ? "" : ` Partly pooled ${fixed(pooled)}.`));
  }
  onPointer = ({ y }) => {
    if (Math.round(y) in names) marked = Math.round(y);
    describe();
  };
  follow((years) => {
    now = steps[years - 1];
    const { a, b, raw, pooled } = now;
    const end = Math.max(reach, largest(raw), 0.01);
    plot.x_range.setv({ start: -0.03 * end, end: 1.04 * end });
    model("rows").data = { row, raw, pooled };
    model("overall").data = { x: [a / b] };
    const worth = b > 1000 ? "over 1,000 years" : `${b?.toFixed(1)} years`;
    say("result", !b ? "No line has any records yet." :
      `The overall mean is ${fixed(a / b)}, and the prior is worth ${worth}. A line watched for ` +
      `${amount(years, "year")} is pulled ${Math.round((100 * b) / (b + years))}% of the way ` +
      "to that mean.");
    describe();
  });
}

function grid({ w, steps, triangle, lines }) {
  const bytes = new DataView(Uint8Array.from(atob(triangle), (c) => c.charCodeAt(0)).buffer);
  const correlation = (i, j) =>
    i < j ? correlation(j, i) : bytes.getUint16(i * (i + 1) + 2 * j, true) / steps;
  const [menu, spans, all] = [element("line"), model("spans"), lines.map((_, i) => i)];
  const { xs, ys, line } = spans.data;
  const byName = (i, j) => lines[i].name.localeCompare(lines[j].name, "en", { numeric: true });
  menu.append(...[...all].sort(byName).map((i) => new Option(lines[i].name, i)));

  // The line that passes nearest to a point of the screen, if any is within a fingertip of it.
  function nearest({ sx, sy }) {
    const { x_scale, y_scale } = views.map.frame;
    let [best, least] = [undefined, 14];
    line.forEach((i, span) => {
      const x = xs[span].map((value) => x_scale.compute(value) - sx);
      const y = ys[span].map((value) => y_scale.compute(value) - sy);
      for (const k of [0, 1]) {
        const [dx, dy] = [x[k + 1] - x[k], y[k + 1] - y[k]];
        const along = Math.min(1, Math.max(0, -(x[k] * dx + y[k] * dy) / (dx * dx + dy * dy) || 0));
        const gap = Math.hypot(x[k] + along * dx, y[k] + along * dy);
        if (gap < least) [best, least] = [i, gap];
      }
    });
    return best;
  }

  function point(i) {
    const picked = menu.value !== "";
    element("map").style.cursor = i === undefined ? "" : "pointer";
    if (i === undefined) {
      return say("pointed", picked ? "Click another line, or empty space to see the rates again." :
        "Click a line, or choose one from the list.");
    }
    say("pointed", `${lines[i].name}: rate ${fixed(lines[i].mean)}` +
      (picked ? `, correlation ${fixed(correlation(+menu.value, i))}.` : "."));
  }

  function drawPosterior({ outages, years, end, bins }) {
    const width = end / bins.length;
    const x = [0, ...bins.map((_, k) => (k + 0.5) * width)];
    const y = [bins[0], ...bins].map((thousandths) => thousandths / 1000 / width);
    const reach = Math.max(end, (1.05 * outages) / years || 0);
    model("curve").data = { x, y };
    model("raw").data = { x: [outages / years] };
    views.density.model.x_range.setv({ start: -0.01 * reach, end: reach });
    views.density.model.y_range.end = 1.08 * Math.max(...y);
  }

  // Fit an axis to all the paths, or to a quarter of that around `centre`.
  function frame(range, paths, centre) {
    const [low, high] = [Math.min(...paths.flat()), Math.max(...paths.flat())];
    const half = 0.51 * (high - low) + 0.03;
    const zoomed = element("zoom").checked && centre !== undefined;
    const [middle, reach] = zoomed ? [centre, half / 4] : [(low + high) / 2, half];
    range.setv({ start: middle - reach, end: middle + reach });
  }

  function pick() {
    const [picked, i] = [menu.value !== "", +menu.value];
    model("rate").visible = model("rate bar").visible = !picked;
    model("correlation").visible = model("correlation bar").visible = picked;
    element("detail").hidden = !picked;
    const own = (values) => values.filter((_, span) => picked && line[span] === i);
    const middle = (values) => own(values).slice(0, 1).map((path) => path[1]);
    model("picked").data = { xs: own(xs), ys: own(ys) };
    model("ring").data = { x: middle(xs), y: middle(ys) };
    frame(views.map.model.x_range, xs, ...middle(xs));
    frame(views.map.model.y_range, ys, ...middle(ys));
    element("zoom").disabled = !picked;
    point();
    if (!picked) return say("result", "");

    spans.data = { ...spans.data, correlation: line.map((j) => correlation(i, j)) };
    drawPosterior(lines[i]);
    const { name, outages, years, mean, lower, upper } = lines[i];
    const others = all.filter((j) => j !== i).map((j) => correlation(i, j));
    say("result", `${name}: ${record(outages, years)}. Posterior mean ${fixed(mean)}, with a ` +
      `95% interval of ${fixed(lower)} to ${fixed(upper)}.` + (!others.length ? "" :
      `\nAt w = ${fixed(w)}, its prior correlation with other lines runs from ` +
      `${fixed(Math.min(...others))} to ${fixed(Math.max(...others))}.`));
  }

  onPointer = (event) => {
    if (event.origin !== views.map.model) return;
    const i = nearest(event);
    if (event.event_name !== "tap") return point(i);
    menu.value = i ?? "";
    pick();
  };
  document.onchange = pick;
  pick();
}
