// The right pane: the Gini, the checks that warn, and the points of the whole card.

import { h, withCode } from "./dom.js";
import { fixed, SAMPLES, sentence, signed } from "./format.js";
import { go, local } from "./store.js";

/** @typedef {import("./types").State} State */

/** @param {State} state */
export function cardPane(state) {
  return h("aside", { "aria-label": "The card" }, ginis(state), checks(state), points(state));
}

/** @param {string} title @param {boolean} pending @param {string} doing @param {string | false} [done] */
function heading(title, pending, doing, done) {
  return h("h2", null, title, h("span", { role: "status", class: pending && "busy" }, pending ? doing : done));
}

/** @param {State} state */
function ginis({ card, evidence }) {
  const tiles = card.ginis.map(({ sample, gini, change }) =>
    h(
      "div",
      { id: `gini-${sample}` },
      h("dt", null, SAMPLES[sample]),
      h("dd.value", null, fixed(gini, 3)),
      change
        ? h("dd.change", { class: change > 0 ? "pass" : "fail" }, signed(change, 4))
        : h("dd.change", null, change === 0 ? "as saved" : "–"),
    ),
  );
  return h(
    "section",
    { id: "ginis" },
    heading("Gini", card.pending, "Refitting…", card.model !== null && `${card.model} model`),
    tiles.length > 0 && h("dl.tiles", { class: card.pending && "stale" }, tiles),
    !card.pending && card.error && h("p.note", null, "There is no card."),
    card.refitted && h("p.note", null, "Of the first fit. The points are refitted on all samples."),
    evidence.out_of_fold !== null &&
      h(
        "p.note",
        null,
        `No sample tests the card. Out of fold: ${evidence.pending ? "…" : fixed(evidence.out_of_fold, 3)}.`,
      ),
  );
}

/** @param {State} state */
function checks({ evidence }) {
  const broken = evidence.checks
    .filter((check) => check.status !== "pass")
    .sort((a, b) => a.status.localeCompare(b.status));
  const passed = evidence.checks.length - broken.length;
  const findings = [
    broken.map((check) =>
      h(
        "li",
        { class: check.status, "data-check": check.name },
        h("strong", null, check.status === "fail" ? `Fails: ${check.title}. ` : `${check.title}. `),
        withCode(check.message),
        check.waiver && ` Waived: ${check.waiver}`,
      ),
    ),
    evidence.warnings.map((text) => h("li.remark", null, withCode(remark(text)))),
  ].flat();
  return h(
    "section",
    { id: "checks" },
    heading(
      "Checks",
      evidence.pending,
      "Checking…",
      evidence.checks.length > 0 && `${passed} of ${evidence.checks.length} pass`,
    ),
    findings.length > 0 &&
      h("ul", { class: evidence.pending && "stale", tabindex: 0, "aria-label": "Findings" }, findings),
  );
}

/** A warning starts with its key, if it has one. That of a characteristic repeats the name. @param {string} text */
function remark(text) {
  const short = text.replace(/^characteristics\.[^:]*: /, "");
  return /^[\w.]+: /.test(short) ? short : sentence(short);
}

/** @param {State} state */
function points({ card }) {
  /** @param {import("./types").PointsRow} row */
  const line = (row) =>
    h(
      "tr",
      null,
      h("td.label", { title: row.label }, row.label),
      h("td.number.was", null, row.saved !== null && row.saved !== row.points && `was ${row.saved}`),
      h("td.number.points", null, row.up_to === null ? String(row.points) : `${row.points} to ${row.up_to}`),
    );
  const groups = card.characteristics.map(({ name, rows }) => {
    const link = h("button.link", { tabindex: -1, onclick: () => go("bins", name) }, name);
    return h(
      "tbody",
      { key: `of ${name}`, class: name === local.name && "current" },
      h("tr", null, h("th", { scope: "rowgroup", colspan: 3 }, link)),
      rows.map(line),
    );
  });
  const columns = h("colgroup", null, h("col"), h("col.was"), h("col.points"));
  return h(
    "section",
    { id: "points" },
    heading("Points", false, "", card.base_points !== 0 && `base ${card.base_points}`),
    h(
      "div",
      { tabindex: 0, role: "group", "aria-label": "Points", class: card.pending && "stale" },
      h("table", null, columns, groups),
    ),
  );
}

/** @type {Element | null} */
let followed = null;

/** Scrolls to the points of a characteristic when it is opened. */
export function showCurrentPoints() {
  const current = document.querySelector("#points .current");
  if (current !== followed) current?.scrollIntoView({ block: "start" });
  followed = current;
}
