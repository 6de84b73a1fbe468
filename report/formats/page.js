// Filters the findings, and parses each one's body when it is first opened.
"use strict";
(() => {
  const form = document.getElementById("filters");
  if (!form) return;
  const findings = [...document.querySelectorAll("#findings > details")];
  const titles = [...document.querySelectorAll("#findings > h3")];
  const texts = findings.map(
    (finding) => `${finding.firstElementChild.textContent} ${finding.dataset.variable}`.toLowerCase());
  const search = form.querySelector("input");
  const count = form.querySelector("output");
  const more = document.getElementById("more");
  const menus = new Map();
  const PAGE = 100;
  let limit = PAGE;

  function addMenu(key, title) {
    const tally = new Map();
    for (const { dataset } of findings) tally.set(dataset[key], (tally.get(dataset[key]) ?? 0) + 1);
    if (tally.size < 2) return;
    const menu = document.createElement("select");
    menu.name = key;
    menu.setAttribute("aria-label", title);
    menu.add(new Option(title, ""));
    for (const [value, total] of tally) {
      const label = key === "pair" ? value.replace(" ", " \u2192 ") : value;
      menu.add(new Option(`${label} (${total})`, value));
    }
    count.before(menu);
    menus.set(key, menu);
  }

  function filter() {
    const words = search.value.toLowerCase().split(/\s+/);
    const chosen = [...menus].filter(([, menu]) => menu.value).map(([key, menu]) => [key, menu.value]);
    let matches = 0;
    findings.forEach((finding, i) => {
      const fits = words.every((word) => texts[i].includes(word)) &&
        chosen.every(([key, value]) => finding.dataset[key] === value);
      const shows = fits && matches < limit;
      if (finding.hidden === shows) finding.hidden = !shows;
      matches += fits;
    });
    const shown = new Set(findings.filter(({ hidden }) => !hidden).map(({ dataset }) => dataset.variable));
    for (const title of titles) title.hidden = !shown.has(title.dataset.variable);
    count.value = `${matches} of ${findings.length}`;
    more.hidden = matches <= limit;
  }

  function reveal() {
    const finding = document.getElementById(location.hash.slice(1));
    if (!findings.includes(finding)) return;
    form.reset();
    filter();
    finding.hidden = false;
    finding.open = true;
    finding.scrollIntoView();
  }

  addMenu("pair", "All models");
  addMenu("variable", "All variables");
  addMenu("class", "Both classes");
  addMenu("kind", "All kinds");
  addMenu("status", "New and accepted");
  form.hidden = false;
  form.addEventListener("input", () => {
    limit = PAGE;
    filter();
  });
  more.addEventListener("click", () => {
    limit *= 3;
    filter();
  });
  form.addEventListener("submit", (event) => event.preventDefault());
  document.addEventListener("toggle", ({ target }) => {
    const waiting = target.querySelector("script");
    if (waiting) waiting.outerHTML = waiting.textContent;
  }, true);
  document.getElementById("matrix").addEventListener("click", ({ target }) => {
    if (!target.dataset.pair || !menus.has("pair")) return;
    menus.get("pair").value = target.dataset.pair;
    filter();
  });
  window.addEventListener("hashchange", reveal);
  filter();
  reveal();
})();
