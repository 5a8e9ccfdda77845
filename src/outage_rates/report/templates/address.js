// The pick, the search and the sort live in the address, so Back, reload and a print all know them.
function keepPlace(pickedName, pick) {
  const box = document.querySelector("#all .line-table");
  const search = box.querySelector("input");
  const headings = [...box.querySelectorAll("thead th")];
  const sorted = () => headings.find((each) => each.hasAttribute("aria-sort"));
  const falling = () => sorted()?.getAttribute("aria-sort") === "descending";
  const sort = () => (sorted() ? `${falling() ? "-" : ""}${sorted().textContent}` : "");
  let typing = false;

  function describePrint() {
    const shown = box.querySelectorAll("tbody tr:not([hidden])").length;
    document.getElementById("printed").textContent = [
      search.value.trim() && `This table was searched for "${search.value.trim()}", which leaves ${box.querySelector("output").textContent}`,
      sorted() && `It is sorted by ${sorted().textContent}, ${falling() ? "falling" : "rising"}.`,
      shown > 25 && `Only the first 25 rows are printed, and the picked ${box.dataset.noun}. All are in rates.csv.`,
    ].filter(Boolean).join(" ");
  }

  function restore() {
    const given = new URLSearchParams(location.search);
    const order = given.get("sort") ?? "";
    const column = headings.findIndex((each) => each.textContent === order.replace(/^-/, ""));
    if (order !== sort()) box.sortBy(Math.max(column, 0), column < 0 ? 0 : order.startsWith("-") ? -1 : 1);
    search.value = given.get("search") ?? "";
    box.filter();
    pick(given.get("line"));
    typing = false;
    describePrint();
  }

  // A whole spell of typing is one step for Back.
  function remember(typed = false) {
    const state = Object.entries({ line: pickedName(), search: search.value, sort: sort() });
    const address = `?${new URLSearchParams(state.filter(([, value]) => value))}`;
    describePrint();
    try {
      if (address !== location.search) history[typed && typing ? "replaceState" : "pushState"](opened(), "", address);
    } catch {} // Some mail viewers forbid it, and the page works all the same.
    typing = typed;
  }

  search.addEventListener("input", () => remember(true));
  box.addEventListener("sorted", () => remember());
  addEventListener("popstate", restore);
  // Opened parts are no step for Back, so they are kept with the step and not in its address.
  const parts = [...document.querySelectorAll("details")];
  const opened = () => parts.map((each) => each.open);
  history.state?.forEach((open, i) => parts[i] && (parts[i].open = open));
  for (const each of parts) {
    each.addEventListener("toggle", () => {
      try { history.replaceState(opened(), ""); } catch {}
    });
  }
  let folded = [];
  addEventListener("beforeprint", () => {
    folded = [...document.querySelectorAll("details.part:not([open], #curious *)")];
    for (const each of folded) each.open = true;
  });
  addEventListener("afterprint", () => folded.forEach((each) => (each.open = false)));
  restore();
  return remember;
}
