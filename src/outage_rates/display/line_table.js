for (const box of document.querySelectorAll(".line-table:not([data-ready])")) {
  box.dataset.ready = "yes";
  box.querySelector(".result-table").style.maxHeight = "28em";
  const body = box.querySelector("tbody");
  const rows = [...body.rows];
  const search = box.querySelector("input");
  const wording = (row) => [...row.querySelectorAll(".text")].map((cell) => cell.textContent);
  const texts = new Map(rows.map((row) => [row, wording(row).join(" ").toLowerCase()]));
  const filter = () => {
    // The words as a phrase, with a last number whole. If no row has that, each word anywhere.
    const words = search.value.trim().toLowerCase().split(/\s+/);
    const phrase = new RegExp(`${words.join(" ").replace(/\W/g, "\\$&")}${/\d$/.test(words.at(-1)) ? "(?!\\d)" : ""}`);
    const exact = rows.some((row) => phrase.test(texts.get(row)));
    for (const [row, text] of texts) row.hidden = !(exact ? phrase.test(text) : words.every((word) => text.includes(word)));
    const shown = rows.filter((row) => !row.hidden).length;
    box.querySelector("output").textContent = `${shown.toLocaleString("en")} of ${rows.length.toLocaleString("en")} ${box.dataset.noun}s.`;
  };
  search.addEventListener("input", filter);
  filter();

  const alphabet = new Intl.Collator("en", { numeric: true });
  const headings = [...box.querySelectorAll("thead th")];
  headings.forEach((heading, column) => {
    const button = document.createElement("button");
    button.textContent = heading.textContent;
    heading.replaceChildren(button);
    button.addEventListener("click", () => {
      box.sortBy(column, heading.getAttribute("aria-sort") === "ascending" ? -1 : 1);
      box.dispatchEvent(new Event("sorted"));
    });
  });

  // A sign of 0 gives the first order again. Ties keep that order, so an address can restore any sort.
  box.sortBy = (column, sign) => {
    for (const other of headings) other.removeAttribute("aria-sort");
    if (sign) headings[column].setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const text = (row) => row.cells[column].textContent;
    const number = (row) => parseFloat(text(row).replaceAll(",", "")) || 0;
    const order = rows[0].cells[column].matches("th, .text")
      ? (a, b) => alphabet.compare(text(a), text(b))
      : (a, b) => number(a) - number(b);
    body.replaceChildren();
    for (const row of [...rows].sort((a, b) => sign * order(a, b))) body.append(row);
  };
  box.filter = filter;
}
