// The frame of the page: its header, its three panes, its dialogs and its keys.

import { candidatePane } from "./candidate.js";
import { cardPane, showCurrentPoints } from "./card.js";
import { cutoffPane } from "./cutoff.js";
import { helpDialog, reviewAndBuild, saveDialog, syncDialogs } from "./dialogs.js";
import { draw, focus, h, remember, withCode } from "./dom.js";
import { listPane, neighbour } from "./list.js";
import { command, go, local, review, show, start } from "./store.js";

/** @typedef {import("./types").State} State */

const page = /** @type {HTMLElement} */ (document.getElementById("page"));
const sizes = new ResizeObserver(([{ contentRect }]) => {
  requestAnimationFrame(() => show({ width: Math.max(480, Math.floor(contentRect.width)) }));
});

/** @param {State} state */
function render(state) {
  const isFirst = !page.firstChild;
  const middle = local.view === "bins" ? candidatePane(state) : cutoffPane(state);
  const focused = /** @type {HTMLElement} */ (document.activeElement);
  draw(page, [
    header(state),
    remember("list", [state, local.name, local.search], () => listPane(state)),
    h("main", { id: "middle" }, messages(state), middle),
    remember("card", [state, local.name], () => cardPane(state)),
    saveDialog(state),
    helpDialog(),
  ]);
  // A fit can move a candidate up the list, or a category to another row, and an element that moves loses the focus.
  if (document.activeElement === document.body) {
    (focused.isConnected ? focused : document.getElementById(focused.id))?.focus({ preventScroll: true });
  }
  syncDialogs();
  showCurrentPoints();
  document.title = `${state.unsaved ? "• " : ""}${state.file} · scorec`;
  page.dataset.activity = activity(state);
  if (isFirst) sizes.observe(/** @type {HTMLElement} */ (document.getElementById("middle")));
  document.onkeydown = (event) => pressed(event, state);
}

/** @param {State} state */
function activity(state) {
  if (local.waiting) return "editing";
  if (state.card.pending) return "fitting";
  return state.evidence.pending ? "checking" : "idle";
}

/** @param {State} state */
function header(state) {
  /** @param {"bins" | "cutoff"} view @param {string} title */
  const tab = (view, title) => h("button", { "aria-pressed": local.view === view, onclick: () => go(view) }, title);
  /** @param {string} title @param {boolean} enabled @param {() => unknown} act */
  const action = (title, enabled, act, style = "") =>
    h("button", { class: style, "aria-disabled": !enabled, onclick: act }, title);
  return h(
    "header",
    null,
    h(
      "div.brand",
      null,
      h("h1", { title: state.title }, state.title),
      h("p", null, state.file, state.unsaved && h("span.unsaved", null, "not saved")),
    ),
    h("div.tabs", { role: "group", "aria-label": "View" }, tab("bins", "Bins"), tab("cutoff", "Cut-off")),
    h("p.built", { role: "status" }, buildStatus(state)),
    h(
      "div.actions",
      null,
      action("Undo", state.can_undo, () => command("undo")),
      action("Redo", state.can_redo, () => command("redo")),
      action("Keys", true, () => show({ help: true })),
      action("Save", state.unsaved, () => review(false), state.unsaved ? "primary" : ""),
      action("Build", !state.build?.step, () => reviewAndBuild()),
    ),
  );
}

/** @param {State} state */
function buildStatus({ build, out }) {
  if (build?.step) return h("span.busy", null, `${build.step}…`);
  if (!build?.fingerprint) return null;
  const link = h("a", { href: "pack.html", target: "_blank" }, "Open the pack");
  if (build.outdated) return ["Edited since the build. ", link];
  return [build.passed ? `Built in ${out}. ` : h("span.fail", null, "Built, but it did not pass. "), link];
}

/** @param {State} state */
function messages(state) {
  const failure = state.card.pending
    ? null
    : (state.card.error ?? (state.evidence.pending ? null : state.evidence.error));
  const texts = [
    local.lost && "The workbench has stopped. Start it again with scorec edit.",
    failure && `This spec does not build: ${failure}`,
    state.build?.error && !state.build.outdated && `The build failed: ${state.build.error}`,
    state.build?.differs &&
      "The build is not the card on this page, so the data has changed. Start the workbench again.",
  ];
  // These lie over the foot of the page, so that nothing moves under the pointer when they come.
  /** @param {string} tone @param {string} text @param {() => void} dismiss */
  const toast = (tone, text, dismiss) =>
    h(
      "p.message",
      { key: tone, class: tone },
      h("span", null, withCode(text)),
      h("button", { onclick: dismiss }, "Dismiss"),
    );
  return h(
    "div",
    { id: "messages", role: "alert" },
    texts.map((text) => text && h("p.message.fail", null, withCode(text))),
    h(
      "div.toasts",
      null,
      state.notice &&
        local.dismissed !== state.revision &&
        toast("warn", state.notice, () => show({ dismissed: state.revision })),
      local.refusal && !local.diff && toast("fail", `Not changed: ${local.refusal}`, () => show({ refusal: null })),
    ),
  );
}

/** @param {KeyboardEvent} event @param {State} state */
function pressed(event, state) {
  const target = /** @type {HTMLElement} */ (event.target);
  const isTyping = target.matches("input:not([type=range]), textarea");
  const key = `${event.ctrlKey || event.metaKey ? "Ctrl+" : ""}${event.key.toLowerCase()}`;
  /** @type {Record<string, () => unknown>} */
  const actions = {
    "Ctrl+z": () => command(event.shiftKey ? "redo" : "undo"),
    "Ctrl+y": () => command("redo"),
    "/": () => focus("search"),
    "?": () => show({ help: true }),
    "[": () => go("bins", neighbour(state, -1)),
    "]": () => go("bins", neighbour(state, 1)),
  };
  if (local.diff || local.help) return;
  if (key === "Ctrl+s") {
    event.preventDefault();
    if (isTyping) target.blur();
    review(false);
  } else if (!isTyping && Object.hasOwn(actions, key)) {
    event.preventDefault();
    actions[key]();
  }
}

// Leaving a field sends what was typed in it.
addEventListener("beforeunload", () => /** @type {HTMLElement | null} */ (document.activeElement)?.blur());
start(render);
