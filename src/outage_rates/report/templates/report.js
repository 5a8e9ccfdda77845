// Picking a line. Text reaches the page only as text nodes.
function explore({ lines, years, unit, threshold, peers, noun, event }) {
  const [detail, map, zoom] = ["detail", "map", "zoom"].map((id) => document.getElementById(id));
  const place = new Map(lines.name.map((name, i) => [name, i]));
  const spans = map ? [...map.querySelectorAll("polyline")] : [];
  const whole = map?.getAttribute("viewBox").split(" ").map(Number);
  const number = (x) =>
    x.toLocaleString("en", x >= 10 ? { maximumFractionDigits: 0 } :
      x ? { minimumSignificantDigits: 2, maximumSignificantDigits: 2 } : {});
  const span = (hours) => {
    const [size, word] = hours < 1.5 ? [60 * hours, "minute"] : hours < 72 ? [hours, "hour"] : [hours / 24, "day"];
    return amount(+size.toFixed(size < 10 ? 1 : 0), word);
  };
  const amount = (x, word) => `${x.toLocaleString("en")} ${word}${x === 1 || word.endsWith("s") ? "" : "s"}`;
  const make = (tag, properties, ...children) => {
    const node = Object.assign(document.createElement(tag), properties);
    node.append(...children);
    return node;
  };
  const say = (...texts) => make("p", {}, texts.filter(Boolean).join(" "));
  const heading = (text) => make("h4", {}, text);
  let picked;

  function yearly({ counts, exposure }) {
    const most = Math.max(1, ...counts);
    const bars = years.map((year, t) =>
      make("div", { className: exposure[t] < 1 ? "part" : "", title: `${year}` },
        exposure[t] ? `${counts[t]}` : "–",
        make("i", { style: `height: ${(44 * counts[t]) / most}px` }),
        years.length > 8 ? `’${`${year}`.slice(-2)}` : `${year}`));
    const partial = exposure.some((share) => share < 1);
    return [make("div", { className: "years" }, ...bars),
      partial ? say("A dash or a pale bar is a year with no records, or with only part of them.") : ""];
  }

  function compared(line, total) {
    const rows = [[`This ${noun}`, line.rate, "#009e73", line.lower, line.upper]];
    if (line.peer_rate != null) rows.push([peers, line.peer_rate, "#5c5c5c"]);
    if (line.years) rows.push([line.work?.[2] ? "Its whole record" : "Its record alone", total / line.years, "#d55e00"]);
    const end = 1.03 * Math.max(line.upper, ...rows.map((row) => row[1]));
    const at = (x) => `${(100 * x) / end}%`;
    return make("div", { className: "compare" }, ...rows.flatMap(([name, x, colour, low, high]) => [
      make("span", {}, name),
      make("div", { style: `color: ${colour}` },
        high ? make("i", { style: `left: ${at(low)}; width: ${at(high - low)}` }) : "",
        make("b", { style: `left: ${at(x)}` })),
      make("span", {}, number(x)),
    ]));
  }

  function describe(i) {
    const line = Object.fromEntries(Object.entries(lines).map(([name, all]) => [name, all[i]]));
    const total = line.counts.reduce((a, b) => a + b);
    const about = [line.kv && `${line.kv} kV`, line.miles && amount(+line.miles.toFixed(1), "mile"), line.districts.join(", ")];
    const parts = [
      make("h3", {}, line.name), say(about.filter(Boolean).join(" · ")),
      line.work ? say(`Treated with "${line.work[0]}", ${line.work[1].length > 4 ? "on" : "in"} ${line.work[1]}.`,
        !line.work[2] && "Its records show no change so far.") : "",
      heading(`${amount(total, event)} in ${amount(+line.years.toFixed(2), unit)}`),
      ...(years ? yearly(line) : []),
      heading(`Its rate per ${unit}, ${line.work?.[2] ? "since the work" : line.proposed ? "once in service" : "over the whole record"}`), compared(line, total),
      say(`We are 95% sure of a rate from ${number(line.lower)} to ${number(line.upper)}.`,
        line.above_threshold == null && !line.proposed && (years ? "It was not in service in the last year." : "It has no exposure."),
        line.next_expected != null &&
          `A single year varies more: next year, expect ${line.next_lower} to ${line.next_upper} ${event}s.`),
      make("dl", {}, ...[
        [`Chance that its rate is above ${threshold}`, line.above_threshold],
        [`Chance that it is above ${peers.toLowerCase()}`, line.above_peers],
        ["Chance that it has doubled lately", line.worse],
        ["Chance of one or more next year", line.next_at_least_one],
      ].flatMap(([text, p]) => (p == null ? [] : [make("dt", {}, text), make("dd", {}, p)]))),
    ];
    if (line.hours_out) parts.push(say(`It was out for ${span(line.hours_out)} in all.`));
    if (line.causes?.length) {
      parts.push(heading("Causes"), say(line.causes));
    }
    if (line.mttr_hours != null) {
      parts.push(heading("Repair time"),
        line.recorded_mean_hours == null ? "" : say(total === 1 ? `Recorded: ${span(line.recorded_mean_hours)}.` :
          `Recorded: a median of ${span(line.recorded_median_hours)}, a mean of ${span(line.recorded_mean_hours)}, ` +
          `and at most ${span(line.recorded_longest_hours)}.`),
        say(`Modelled: a mean of ${span(line.routine_hours)} for routine outages.`,
          `Each outage has a ${number(100 * line.long_share)}% chance of lasting over a week, judged mostly from other ${noun}s.`,
          `With those the mean is ${span(line.mttr_hours)} (${span(line.mttr_hours_lower)} to ${span(line.mttr_hours_upper)}).`));
    }
    detail.replaceChildren(...parts);
  }

  function mark() {
    const own = spans.filter((each) => +each.dataset.line === picked);
    const middle = own[0]?.points[1];
    const closer = zoom.checked && middle ? Math.max(2.5, Math.sqrt(spans.length) / 7) : 1;
    const [width, height] = [whole[2] / closer, whole[3] / closer];
    const box = closer > 1 ? [middle.x - width / 2, middle.y - height / 2, width, height] : whole;
    map.setAttribute("viewBox", box.join(" "));
    map.style.setProperty("--zoom", closer);
    const marks = own.map((each) => each.cloneNode());
    if (middle) {
      marks.push(document.createElementNS(map.namespaceURI, "circle"));
      const ring = { cx: middle.x, cy: middle.y, r: 28 / closer };
      for (const [name, value] of Object.entries(ring)) marks.at(-1).setAttribute(name, value);
    }
    document.getElementById("picked").replaceChildren(...marks);
  }

  function pick(i) {
    picked = i;
    describe(i);
    if (map) mark();
    for (const row of document.querySelectorAll("#all tbody tr")) {
      row.classList.toggle("picked", row.cells[0].textContent === lines.name[i]);
    }
  }

  // The line that passes nearest to the pointer, if any is within a fingertip of it.
  function nearest({ clientX, clientY }) {
    const toMap = map.getScreenCTM().inverse();
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(toMap);
    let [best, least] = [undefined, 16 * toMap.a];
    for (const { points, dataset } of spans) {
      for (const k of [0, 1]) {
        const [a, b] = [points[k], points[k + 1]];
        const [dx, dy] = [b.x - a.x, b.y - a.y];
        const along = Math.min(1, Math.max(0, ((x - a.x) * dx + (y - a.y) * dy) / (dx * dx + dy * dy) || 0));
        const gap = Math.hypot(a.x + along * dx - x, a.y + along * dy - y);
        if (gap < least) [best, least] = [+dataset.line, gap];
      }
    }
    return best;
  }

  // From the keyboard the focus stays on its row, so a record that is out of sight comes to the reader.
  function float(from) {
    const slot = detail.parentElement;
    const { top, bottom } = slot.getBoundingClientRect();
    const away = from && (top < 0 || bottom > innerHeight);
    slot.style.minHeight = away ? `${slot.offsetHeight}px` : "";
    detail.className = !away ? "" : from.getBoundingClientRect().top > innerHeight / 2 ? "floating high" : "floating";
  }

  for (const cell of document.querySelectorAll(".picks tbody th")) {
    if (place.has(cell.textContent)) cell.replaceChildren(make("button", { className: "line" }, cell.textContent));
  }
  for (const name of document.querySelectorAll("span.line")) {
    Object.assign(name, { role: "button", tabIndex: 0 });
    name.addEventListener("keydown", (e) => ["Enter", " "].includes(e.key) && (e.preventDefault(), name.click()));
  }
  // On a phone a wide table becomes a list of cards, whose cells need their headings.
  for (const table of document.querySelectorAll("table:not(#all *)")) {
    const headings = [...table.tHead.rows[0].cells].map((cell) => cell.textContent);
    for (const cell of table.querySelectorAll("td")) cell.dataset.label = headings[cell.cellIndex];
  }
  const fit = () => {
    for (const box of document.querySelectorAll(".result-table:not(#all *)")) {
      box.classList.remove("cards");
      box.classList.toggle("cards", box.scrollWidth > box.clientWidth);
    }
  };
  addEventListener("resize", fit);
  document.addEventListener("toggle", fit, true);
  for (const cell of document.querySelectorAll("#all thead th")) {
    const spare = ["kV", "Miles", "District", "Count / years", "Count / exposure"].includes(cell.textContent);
    if (spare) document.getElementById("all").classList.add(`spare-${cell.cellIndex + 1}`);
  }

  const show = () => detail.scrollIntoView({ block: detail.offsetHeight > innerHeight ? "start" : "nearest" });
  const first = place.get(document.querySelector(".line").textContent) ?? 0;
  const remember = keepPlace(() => lines.name[picked], (name) => pick(place.get(name) ?? first));
  document.addEventListener("click", (click) => {
    const name = click.target.closest(".line");
    const i = name ? place.get(name.textContent) : map?.contains(click.target) ? nearest(click) : undefined;
    const byKeyboard = i !== undefined && !click.detail;
    if (!detail.contains(click.target)) float(byKeyboard && name);
    if (i === undefined) return;
    pick(i);
    remember();
    if (name && !byKeyboard) show();
  });
  document.addEventListener("keydown", (press) => {
    if (press.key === "Escape") float();
    const step = { ArrowDown: 0.2, ArrowUp: -0.2, PageDown: 0.9, PageUp: -0.9 }[press.key];
    if (!step || !detail.className) return;
    press.preventDefault();
    detail.scrollBy(0, step * detail.clientHeight);
  });
  document.addEventListener("focusin", ({ target }) => {
    if (detail.className && target !== detail) float(target.closest(".line"));
  });
  zoom?.addEventListener("change", mark);
  document.body.classList.add("ready");
  fit();
  const fresh = performance.getEntriesByType("navigation")[0]?.type === "navigate" && !location.hash;
  if (fresh && place.has(new URLSearchParams(location.search).get("line"))) addEventListener("load", show);
}
