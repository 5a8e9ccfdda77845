// What the theme lacks: a sign that something scrolls, and white paper.
addEventListener("DOMContentLoaded", () => {
  const all = (selector) => document.querySelectorAll(selector);

  // On a phone, the table of lines gives its room to the rates.
  for (const table of all(".line-table table")) {
    for (const { cellIndex, textContent } of table.rows[0].cells) {
      if (!["kV", "Miles", "District", "Count / years", "κ"].includes(textContent)) continue;
      for (const row of table.rows) row.cells[cellIndex].classList.add("wide-only");
    }
  }

  for (const box of all("article :is(.result-table, div.math, .pst-scrollable-table-container)")) {
    const hint = Object.assign(document.createElement("p"), { className: "scroll-hint", hidden: true });
    hint.textContent = "Scroll sideways for more →";
    box.before(hint);
    const fits = (it) => it.scrollWidth <= it.clientWidth + 2;
    const update = () => (hint.hidden = [box, ...box.querySelectorAll(":scope > mjx-container")].every(fits));
    new ResizeObserver(() => requestAnimationFrame(update)).observe(box);
  }

  const { dataset } = document.documentElement;
  let theme;
  addEventListener("beforeprint", () => ([theme, dataset.theme] = [dataset.theme, "light"]));
  addEventListener("afterprint", () => (dataset.theme = theme));
});
