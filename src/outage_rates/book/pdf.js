// Binds the site's pages into the open one, for pdf.py to print.

const MOST_LINES = 20;

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// Replace this page by a title page, the contents and every page's article.
async function bind(pages) {
  await window.MathJax?.startup?.promise;
  const numbers = new Map(pages.map((page, number) => [page.url, number]));
  const parts = pages.map((page, number) => part(page, number, numbers));
  const title = make(
    "header", { className: "title-page" },
    make("h1", {}, document.querySelector(".logo__title").textContent),
    make("p", {}, document.querySelector(".bd-header-announcement").textContent.trim() + "."),
    make("p", {}, "The code that only draws or sets up, and the software's manual, are on the book's site."),
  );
  const book = make("article", { className: "bd-article" }, title, contents(parts, numbers), ...parts);
  document.title = title.firstChild.textContent;
  document.documentElement.dataset.theme = "light";
  document.body.replaceChildren(make("div", { className: "bd-content bound" }, book));
  await Promise.all([...document.images].map((image) => image.decode()));
}

// One page's article. Its ids get a prefix, and links to other pages become links within the book.
function part(page, number, numbers) {
  const article = new DOMParser().parseFromString(page.html, "text/html").querySelector(".bd-article");
  const each = (selector, change) => article.querySelectorAll(selector).forEach(change);
  each("script, details.hide:has(.cell_input), .headerlink, .toctree-wrapper, .site-only", (it) => it.remove());
  each("details.hide > summary", (it) => it.remove());
  each("div.cell", (it) => it.textContent.trim() || it.querySelector("img, iframe") || it.remove());
  each("[id]", (it) => (it.id = `p${number}-${it.id}`));
  each("img", (it) => it.setAttribute("src", new URL(it.getAttribute("src"), page.url)));
  each("a[href]", (link) => {
    const target = new URL(link.getAttribute("href"), page.url);
    const other = numbers.get(target.href.split("#")[0]);
    if (other !== undefined) {
      link.setAttribute("href", target.hash ? `#p${other}-${target.hash.slice(1)}` : `#part-${other}`);
    } else if (!target.protocol.startsWith("http")) {
      link.removeAttribute("href"); // It would hold a path of this machine.
    }
  });
  each(".line-table", (table) => {
    const rows = [...table.querySelectorAll("tbody tr")];
    rows.slice(MOST_LINES).forEach((row) => row.remove());
    table.firstElementChild.textContent =
      rows.length > MOST_LINES ? `These are the first ${MOST_LINES} rows. The site has all ${rows.length}.` : "";
  });
  each("details", (it) => (it.open = true));
  return make("div", { className: "part", id: `part-${number}` }, ...article.childNodes);
}

// The sidebar's groups and chapters, each with room for its page number.
function contents(parts, numbers) {
  const nav = make("nav", { className: "contents-page" }, make("h1", {}, "Contents"));
  for (const group of document.querySelectorAll(".bd-docs-nav ul.bd-sidenav")) {
    const numbered = (link) => numbers.get(link.href.split("#")[0]);
    const links = [...group.querySelectorAll(".toctree-l1 > a")].filter((link) => numbered(link) !== undefined);
    const caption = group.previousElementSibling;
    if (links.length && caption?.matches(".caption")) nav.append(make("b", {}, caption.textContent));
    for (const link of links) {
      const href = `#${parts[numbered(link)].id}`;
      nav.append(make("a", { href }, link.textContent.trim(), make("i", {}), make("span", {}, "000")));
    }
  }
  return nav;
}

// Put a picture in the place of an interactive figure.
async function freeze(frame, png) {
  const still = make("img", { src: `data:image/png;base64,${png}`, alt: frame.title, className: "still" });
  frame.replaceWith(still);
  await still.decode();
}

// Set the maths, and then shrink whatever is still wider than the page.
async function typeset() {
  await window.MathJax?.typesetPromise?.();
  await document.fonts.ready;
  const boxes = [...document.querySelectorAll("div.math, .result-table, .pst-scrollable-table-container")];
  const scales = boxes.map((box) => box.clientWidth / box.scrollWidth);
  boxes.forEach((box, place) => {
    if (scales[place] < 1) for (const child of box.children) child.style.zoom = 0.98 * scales[place];
  });
}

// Fill in the contents, from each part's first page as counted from zero.
function number(starts) {
  for (const link of document.querySelectorAll(".contents-page > a")) {
    link.lastChild.textContent = starts[link.hash.slice(1)] + 1;
  }
}

// The chapters' and sections' headings. Each gets a link to itself, so that the PDF notes its place.
function headings() {
  return [...document.querySelectorAll(".part :is(h1, h2), .contents-page h1")].map((heading, number) => {
    heading.id = `heading-${number}`;
    heading.append(make("a", { href: `#${heading.id}` }, "\u00a0"));
    return { id: heading.id, title: heading.textContent.trim(), section: heading.matches("h2") };
  });
}
