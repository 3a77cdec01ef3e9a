// The search box. `/` reaches it, the arrows choose a result, Enter opens that and Escape leaves.
// Invariant: the index reaches the page only as `textContent` and `href`, so none of it becomes markup.
// @ts-check
"use strict";

/** @typedef {{ name: string, kind: string, module: string, link: string, summary: string }} Entry */

(() => {
  const MOST_RESULTS = 50;
  const box = /** @type {HTMLInputElement} */ (document.getElementById("search-box"));
  const results = /** @type {HTMLElement} */ (document.getElementById("search-results"));
  const index = /** @type {{ searchIndex?: Entry[] }} */ (window).searchIndex ?? [];
  let chosen = 0;

  /**
   * Without case or accents.
   * @param {string} text
   */
  const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

  const folded = index.map((entry) => ({
    entry,
    name: fold(entry.name),
    path: fold(entry.kind === "module" ? entry.name : `${entry.module}.${entry.name}`),
    summary: fold(entry.summary),
  }));

  /**
   * How far `word` is from naming an entry; `Infinity` if it does not occur there.
   * @param {(typeof folded)[number]} candidate
   * @param {string} word
   */
  function distance({ name, path, summary }, word) {
    const fits = [
      name === word,
      path.endsWith(`/${word}`) || path.endsWith(`.${word}`),
      name.startsWith(word),
      name.includes(word),
      path.includes(word),
      summary.includes(word),
    ];
    return fits.includes(true) ? fits.indexOf(true) : Infinity;
  }

  /**
   * The entries that have all of `words`, best first.
   * @param {string[]} words
   */
  function find(words) {
    return folded
      .map((one) => ({ entry: one.entry, score: words.reduce((sum, word) => sum + distance(one, word), 0) }))
      .filter(({ score }) => score < Infinity)
      .sort((a, b) => a.score - b.score)
      .map(({ entry }) => entry);
  }

  /**
   * @param {string} className
   * @param {string} text
   */
  function span(className, text) {
    return Object.assign(document.createElement("span"), { className, textContent: text });
  }

  /**
   * @param {Entry} entry
   * @param {number} position
   */
  function option(entry, position) {
    const link = Object.assign(document.createElement("a"), { href: entry.link, id: `result-${position}` });
    link.tabIndex = -1;
    link.setAttribute("role", "option");
    const place = entry.kind === "module" ? entry.kind : `${entry.kind} in ${entry.module}`;
    link.append(span("name", entry.name), span("place", place), span("summary", entry.summary));
    return link;
  }

  /** @param {boolean} isOpen */
  function setOpen(isOpen) {
    results.hidden = !isOpen;
    box.setAttribute("aria-expanded", String(isOpen));
  }

  /** @param {number} position Wraps around at either end. */
  function choose(position) {
    const options = results.querySelectorAll("a");
    box.removeAttribute("aria-activedescendant");
    if (options.length === 0) return;
    chosen = (position + options.length) % options.length;
    options.forEach((link, at) => link.setAttribute("aria-selected", String(at === chosen)));
    box.setAttribute("aria-activedescendant", options[chosen].id);
    options[chosen].scrollIntoView({ block: "nearest" });
  }

  function search() {
    const words = fold(box.value).split(/\s+/).filter(Boolean);
    const found = words.length > 0 ? find(words) : [];
    results.replaceChildren(...found.slice(0, MOST_RESULTS).map(option));
    if (found.length === 0) results.append(span("note", `Nothing matches “${box.value.trim()}”.`));
    if (found.length > MOST_RESULTS) results.append(span("note", `… and ${found.length - MOST_RESULTS} more.`));
    setOpen(words.length > 0);
    choose(0);
  }

  box.addEventListener("input", search);
  box.addEventListener("focus", search);
  box.addEventListener("blur", () => setOpen(false));
  box.addEventListener("keydown", (event) => {
    if (event.isComposing) return;
    if (event.key === "ArrowDown") choose(chosen + 1);
    else if (event.key === "ArrowUp") choose(chosen - 1);
    else if (event.key === "Enter") results.querySelectorAll("a")[chosen]?.click();
    else if (event.key === "Escape") box.blur();
    else return;
    event.preventDefault();
  });
  // The box keeps the focus until the click is over, or the result would vanish under the pointer.
  results.addEventListener("mousedown", (event) => event.preventDefault());
  results.addEventListener("click", () => box.blur());
  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target === box || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    box.focus();
    box.select();
  });
})();
