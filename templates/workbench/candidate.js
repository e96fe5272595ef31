// The middle pane: one candidate, with its chart, its bins and its options.

import { binTable } from "./bins.js";
import { chart } from "./chart.js";
import { h, typed, withCode } from "./dom.js";
import { cut, fixed, sentence } from "./format.js";
import { edit, editBins, local } from "./store.js";

/** @typedef {import("./types").State} State */
/** @typedef {import("./types").Candidate} Candidate */

const TRENDS = {
  auto: "Automatic",
  up: "Points rise",
  down: "Points fall",
  peak: "Peak",
  valley: "Valley",
  none: "None",
};
const TREATMENTS = {
  own: "Alone, by its own risk",
  neutral: "Alone, neutral points",
  worst: "Alone, the worst points",
  nearest: "With the nearest in risk",
};

/** @param {State} state */
export function candidatePane(state) {
  const candidate = state.name === local.name ? state.candidate : null;
  if (!candidate) {
    const error = state.name === local.name && state.candidate_error;
    return h(
      "section",
      { key: "none" },
      h("div.title", null, h("h2", null, local.name ?? "No candidate")),
      h("p.note", null, withCode(error ? sentence(error) : "Counting…")),
    );
  }
  const canEdit = !state.fixed;
  const remarks = [
    ...candidate.warnings.map((text) => h("li.warn", null, withCode(sentence(text)))),
    ...candidate.notes.map((text) => h("li", null, text)),
    candidate.shape === "linear" &&
      h("li", null, "A linear term has no bins. These are its deciles, each with its mean points."),
    state.infers_rejects &&
      h("li", null, "The counts are of known outcomes. The fit adds those that it infers for rejects."),
    state.fixed && h("li", null, "This is a fixed card, so its bins and points are changed in the spec."),
  ];
  return h(
    "section",
    { key: `of ${candidate.name}`, id: "candidate" },
    title(state, candidate),
    chart(candidate, canEdit),
    canEdit && tools(candidate),
    binTable(candidate, canEdit, state.card.pending),
    h("ul.remarks", null, remarks),
    h("div.options", null, canEdit && candidate.shape !== "combination" && placements(candidate), words(candidate)),
  );
}

/** @param {State} state @param {Candidate} candidate */
function title(state, candidate) {
  const { name, membership } = candidate;
  const field = state.fields.find((each) => each.name === name);
  const choices = Object.entries({
    ...(state.has_search ? { search: "Let the search decide" } : {}),
    in: "In",
    out: "Out",
  });
  const origin = candidate.by_hand ? "bins set by hand" : "automatic bins";
  const verdict = field?.why && !state.card.pending && `${field.status === "in" ? "In" : "Out"}: ${field.why}`;
  const facts = [`IV ${fixed(candidate.iv, 3)}`, candidate.shape === "linear" ? "linear term" : origin, verdict];
  const buttons = choices.map(([to, label]) =>
    h("button", { "aria-pressed": membership === to, onclick: () => edit({ kind: "membership", name, to }) }, label),
  );
  return h(
    "div.title",
    null,
    h("h2", null, name),
    !state.fixed && h("div.tabs", { role: "group", "aria-label": "In or out of the card" }, buttons),
    h("p.note", { title: verdict }, withCode(facts.filter(Boolean).join(" · "))),
  );
}

/** A field that sends what is typed in it, and is emptied once that is taken.
 * @param {string} id @param {string} label @param {string} verb @param {(text: string) => Promise<boolean>} send */
function entry(id, label, verb, send) {
  /** @param {SubmitEvent} event */
  const submit = async (event) => {
    event.preventDefault();
    const input = /** @type {HTMLInputElement} */ (document.getElementById(id));
    if (input.value.trim() && (await send(input.value))) input.value = "";
  };
  return h(
    "form.entry",
    { key: id, onsubmit: submit },
    h("label", { for: id }, label),
    h("input", { id, autocomplete: "off" }),
    h("button", null, verb),
  );
}

/** A list keeps the analyst's choice until the server has answered. @param {string} value */
function selected(value) {
  return local.waiting ? {} : { value };
}

/** @param {Candidate} candidate */
function tools(candidate) {
  if (candidate.shape === "linear") return null;
  /** @param {string | null} trend */
  const rebin = (trend) => editBins(candidate, () => ({ kind: "rebin", trend }));
  const trends = Object.entries(TRENDS).map(([value, label]) => h("option", { value }, label));
  return h(
    "div.tools",
    null,
    candidate.shape === "intervals" &&
      entry("split", "Cut at", "Add", (at) => editBins(candidate, () => ({ kind: "split", at }))),
    h("span.gap"),
    candidate.trend !== null && [
      h("label", { for: "trend" }, "Re-bin with trend"),
      h(
        "select",
        { id: "trend", ...selected(candidate.trend), onchange: (/** @type {Event} */ event) => rebin(typed(event)) },
        trends,
      ),
    ],
    h(
      "button",
      { "aria-disabled": !candidate.by_hand, onclick: () => candidate.by_hand && rebin(null) },
      "Back to automatic",
    ),
  );
}

/** @param {Candidate} candidate */
function placements(candidate) {
  const codes = candidate.placements.filter((each) => each.kind === "special").length;
  const isLinear = candidate.shape === "linear";
  /** @param {import("./types").Placement} placement */
  const row = ({ cell, kind, label, to }) => {
    const id = `place-${cell}`;
    const title = { missing: "Missing values", other: "Other categories" }[label] ?? sentence(label);
    const shared = kind === "special" && codes > 1 ? " (all)" : "";
    const alone = Object.entries(TREATMENTS).filter(([value]) => !(isLinear && value === "nearest"));
    const bins = candidate.characteristic.bins.flatMap(({ cells, label: all }, at) => {
      const others = all
        .split("; ")
        .filter((each) => each !== label)
        .join("; ");
      const isHost = cells.some((each) => each !== cell) && !(isLinear && at === 0);
      return isHost ? [h("option", { value: at }, `With ${cut(others, 40)}`)] : [];
    });
    /** @param {Event} event */
    const place = (event) => {
      const value = typed(event);
      editBins(candidate, { kind: "place", cell, to: value in TREATMENTS ? value : Number(value) });
    };
    const remove = {
      "aria-label": `Remove ${label}`,
      onclick: () => editBins(candidate, { kind: "remove_special", cell }),
    };
    return h(
      "div.entry",
      { key: label },
      h("label", { for: id, title }, title),
      h(
        "select",
        { id, ...selected(String(to)), onchange: place },
        alone.map(([value, text]) => h("option", { value }, text + shared)),
        bins,
      ),
      kind === "special" && h("button", remove, "Remove"),
    );
  };
  const mark = (/** @type {string} */ code) => editBins(candidate, () => ({ kind: "add_special", code }));
  return h(
    "div",
    { key: "placements" },
    h("h3", null, "Missing and special values"),
    candidate.placements.map(row),
    entry("special", "Special code", "Mark", mark),
  );
}

/** @param {Candidate} candidate */
function words({ name, reason, comment }) {
  /** @param {string} key */
  const send = (key) => (/** @type {Event} */ event) => edit({ kind: "words", name, key, text: typed(event) });
  return h(
    "div.words",
    { key: "words" },
    h("h3", null, "Words"),
    h("label", { for: "reason" }, "Reason given to the applicant"),
    h("input", { id: "reason", value: reason, placeholder: name, autocomplete: "off", onchange: send("reason") }),
    h("label", { for: "comment" }, "Comment for the pack"),
    h("textarea", { id: "comment", rows: 2, value: comment, onchange: send("comment") }),
  );
}
