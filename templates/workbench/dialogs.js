// The diff that comes before a save, and the list of keys.

import { h } from "./dom.js";
import { command, local, review, show } from "./store.js";

const KEYS = [
  ["/", "Search the candidates; ↓ enters the list"],
  ["[  ]", "The previous or the next candidate"],
  ["← →", "On a cut: move it by one fine class. Between classes, or on a category: go to the next"],
  ["Enter", "Between classes: split there. On a cut: type its exact value"],
  ["Delete", "On a cut: merge its two bins"],
  ["Space", "On a category: choose it, for “Move here”"],
  ["Shift ↑ ↓", "On a category: move it to the group above or below"],
  ["Ctrl Z", "Undo; with Shift, redo"],
  ["Ctrl S", "Show the diff, and save"],
];

/** The pack's address answers once the build has ended. */
async function build() {
  if (await command("build")) open("pack.html", "_blank");
}

export async function reviewAndBuild() {
  if (!(await review(true))) build();
}

/** @param {import("./types").State} state */
export function saveDialog(state) {
  const diff = local.diff;
  const failure = state.card.error ?? state.evidence.error;
  const save = async () => {
    if (!diff) return;
    if (!(await command("save", { revision: diff.revision }))) return review(diff.build);
    show({ diff: null });
    return diff.build && build();
  };
  return h(
    "dialog",
    { id: "save", "aria-labelledby": "save-title", onclose: () => show({ diff: null }) },
    diff && [
      h("h2", { id: "save-title" }, `Save ${state.file}`),
      h("p.note", null, "Only these lines change."),
      h("pre", { tabindex: 0, role: "group", "aria-label": "The diff" }, diff.lines.map(diffLine)),
      failure && !state.evidence.pending && h("p.message.warn", null, `This spec does not build: ${failure}`),
      local.refusal && h("p.message.fail", { role: "alert" }, `Not saved: ${local.refusal}`),
      h(
        "div.actions",
        null,
        h("button", { onclick: () => show({ diff: null }) }, "Cancel"),
        h("button.primary", { autofocus: true, onclick: save }, diff.build ? "Save and build" : "Save"),
      ),
    ],
  );
}

/** @param {string} line */
function diffLine(line) {
  const place = /^@@ -(\d+)/.exec(line);
  if (place) return h("span.place", null, `line ${place[1]}\n`);
  return h({ "+": "ins", "-": "del" }[line[0]] ?? "span", null, `${line}\n`);
}

export function helpDialog() {
  const close = () => show({ help: false });
  return h(
    "dialog",
    { id: "help", "aria-labelledby": "help-title", onclose: close },
    local.help && [
      h("h2", { id: "help-title" }, "Keys"),
      h(
        "table",
        null,
        h(
          "tbody",
          null,
          KEYS.map(([key, does]) => h("tr", null, h("th", { scope: "row" }, h("kbd", null, key)), h("td", null, does))),
        ),
      ),
      h("div.actions", null, h("button.primary", { onclick: close }, "Close")),
    ],
  );
}

export function syncDialogs() {
  for (const [id, isOpen] of Object.entries({ save: local.diff !== null, help: local.help })) {
    const dialog = /** @type {HTMLDialogElement} */ (document.getElementById(id));
    if (isOpen && !dialog.open) dialog.showModal();
    if (!isOpen && dialog.open) dialog.close();
  }
}
