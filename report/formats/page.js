// Filters the findings, and parses each one's body when it is first opened.
"use strict";
(() => {
  const form = document.getElementById("filters");
  if (!form) return;
  const findings = [...document.getElementById("findings").children];
  const texts = findings.map(
    (finding) => `${finding.firstElementChild.textContent} ${finding.dataset.variable}`.toLowerCase());
  const search = form.querySelector("input");
  const count = form.querySelector("output");
  const menus = new Map();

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
    let shown = 0;
    findings.forEach((finding, i) => {
      const fits = words.every((word) => texts[i].includes(word)) &&
        chosen.every(([key, value]) => finding.dataset[key] === value);
      if (finding.hidden === fits) finding.hidden = !fits;
      shown += fits;
    });
    count.value = `${shown} of ${findings.length}`;
  }

  function reveal() {
    const finding = document.getElementById(location.hash.slice(1));
    if (!findings.includes(finding)) return;
    form.reset();
    filter();
    finding.open = true;
    finding.scrollIntoView();
  }

  addMenu("pair", "All models");
  addMenu("variable", "All variables");
  addMenu("class", "Both classes");
  addMenu("kind", "All kinds");
  addMenu("status", "New and accepted");
  form.hidden = false;
  form.addEventListener("input", filter);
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
