// The left pane: every field, with its IV and why it is in or out.

import { h, stepped, typed, withCode } from "./dom.js";
import { fixed, sentence } from "./format.js";
import { go, local, show } from "./store.js";

/** @typedef {import("./types").State} State */
/** @typedef {import("./types").ListedField} ListedField */

const GROUPS = { in: "In the card", out: "Out", unused: "Other columns", reserved: "Cannot be candidates" };

/** Those that match the search: by group, and then strongest first. @param {State} state */
function listed(state) {
  const wanted = local.search.trim().toLowerCase();
  const order = Object.keys(GROUPS);
  return state.fields
    .filter((field) => field.name.toLowerCase().includes(wanted))
    .sort((a, b) => order.indexOf(a.status) - order.indexOf(b.status) || (b.iv ?? -1) - (a.iv ?? -1));
}

/** @param {State} state */
function usable(state) {
  return listed(state).flatMap((field) => (field.status === "reserved" ? [] : [field.name]));
}

/** @param {State} state @param {number} step */
export function neighbour(state, step) {
  const names = usable(state);
  return names[names.indexOf(local.name ?? "") + step] ?? local.name;
}

/** @param {State} state */
export function listPane(state) {
  const fields = listed(state);
  const names = usable(state);
  const stop = names.includes(local.name ?? "") ? local.name : names[0];
  const strongest = Math.max(
    0.1,
    ...state.fields.map((field) => (field.status === "unused" ? 0 : Math.min(field.iv ?? 0, 1))),
  );
  /** @param {string | undefined} name */
  const visit = (name) => {
    if (name === undefined) return;
    go("bins", name);
    /** @type {HTMLElement | null} */ (document.querySelector("#fields [aria-current=true]"))?.focus();
  };
  /** @param {KeyboardEvent} event */
  const walk = (event) => visit(names[stepped(event, names.indexOf(stop ?? ""), names.length) ?? -1]);
  /** @param {KeyboardEvent} event */
  const enter = (event) => {
    if (event.key !== "Enter" && event.key !== "ArrowDown") return;
    event.preventDefault();
    visit(names[0]);
  };
  /** @param {ListedField} field */
  const item = (field) => {
    const lines = [
      h("span.name", null, h("span", null, field.name), field.edited && h("span.unsaved", null, "edited")),
      field.status !== "reserved" && h("span.iv", null, fixed(field.iv, 3)),
      h("span.why", null, withCode(sentence(field.why))),
      field.iv !== null && h("span.bar", { style: `--share: ${Math.min(1, field.iv / strongest)}` }),
    ];
    const button = {
      title: sentence(field.why),
      "aria-current": field.name === local.name,
      tabindex: field.name === stop ? 0 : -1,
      onclick: () => go("bins", field.name),
      onkeydown: walk,
    };
    return h(
      "li",
      { key: `field ${field.name}` },
      field.status === "reserved" ? h("div.field", null, lines) : h("button.field", button, lines),
    );
  };
  const groups = Object.entries(GROUPS).map(([status, title]) => {
    const members = fields.filter((field) => field.status === status);
    const words = status === "out" && state.card.model === null ? "Candidates" : title;
    const heading = h("h2", null, `${words} · ${members.length}`, status !== "reserved" && h("span", null, "IV"));
    return members.length > 0 && [h("li.group", { key: status }, heading), members.map(item)];
  });
  return h(
    "nav",
    { "aria-label": "Candidates" },
    h("input", {
      id: "search",
      type: "search",
      placeholder: "Search candidates",
      "aria-label": "Search candidates",
      autocomplete: "off",
      value: local.search,
      oninput: (/** @type {Event} */ event) => show({ search: typed(event) }),
      onkeydown: enter,
    }),
    h("ul", { id: "fields", class: state.card.pending && "pending", tabindex: names.length ? -1 : 0 }, groups),
    fields.length === 0 && h("p.note", null, "No name holds that text."),
  );
}
