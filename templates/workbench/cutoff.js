// The second view: the cut-off, along approval rate, bad rate and profit.

import { follow, h, typed } from "./dom.js";
import { compact, fixed, percent, roundPercent, ticks } from "./format.js";
import { edit, local, show } from "./store.js";

/** @typedef {import("./types").State} State */
/** @typedef {import("./types").StrategyRow} StrategyRow */
/** @typedef {{title: string, of: (row: StrategyRow) => number | null, tick: (value: number) => string}} Curve */

const LEFT = 48;
const PANEL = 116;
const BASES = {
  score: "Cut off at a score",
  approval_rate: "or an approval rate, %",
  bad_rate: "or a bad rate, %",
  pd: "or a PD, %",
};

/** @type {Curve[]} */
const CURVES = [
  { title: "Approval rate", of: (row) => row.approval_rate, tick: roundPercent },
  { title: "Bad rate of the accepted", of: (row) => row.bad_rate, tick: roundPercent },
  { title: "Expected profit", of: (row) => row.expected_profit, tick: compact },
];

/** @type {StrategyRow[]} The last that there were, so that a cut-off that stops the build can be dragged back. */
let rows = [];

/** @param {State} state */
export function cutoffPane(state) {
  const { strategy, pending, error } = state.evidence;
  rows = strategy?.table ?? (error ? rows : []);
  const rules = state.decision.rules ? "with the card's rules and " : "with ";
  const title = h(
    "div.title",
    null,
    h("h2", null, "Cut-off"),
    h("p.note", null, `In development, ${rules}one cut-off for everyone.`),
  );
  const waiting = h("p.note", null, pending ? "Measuring the card…" : "There is no card to set a cut-off on.");
  const stated = state.decision.basis === "score" ? Number(state.decision.value) : null;
  const score = local.score ?? stated ?? strategy?.cutoffs.at(-1)?.accept ?? null;
  const row = rows.find((each) => each.score === score);
  return h(
    "section",
    { id: "cutoff" },
    title,
    rows.length
      ? h(
          "div",
          { key: "curves", class: (pending || error) && "stale" },
          tiles(score, row),
          curves(rows, score, strategy?.cutoffs.at(-1)?.refer ?? null),
        )
      : waiting,
    settings(state),
    strategy?.cutoffs.length ? decisions(strategy.cutoffs, pending) : null,
  );
}

/** @param {number | null} score @param {StrategyRow | undefined} row */
function tiles(score, row) {
  const figures = {
    "Accept from": score === null ? "none" : String(score),
    "Approval rate": percent(row?.approval_rate),
    "Bad rate": percent(row?.bad_rate, 2),
    "Mean PD": percent(row?.mean_pd, 2),
    "Expected profit": fixed(row?.expected_profit, 0),
  };
  return h(
    "dl.tiles",
    { id: "at-cutoff" },
    Object.entries(figures).map(([title, value]) => h("div", null, h("dt", null, title), h("dd.value", null, value))),
  );
}

/** @param {number} score */
async function commit(score) {
  await edit({ kind: "cutoff", basis: "score", value: String(score) });
  if (local.score === score) show({ score: null });
}

/** @param {StrategyRow[]} rows @param {number | null} score @param {number | null} refer */
function curves(rows, score, refer) {
  const shown = CURVES.filter((curve) => rows.some((row) => curve.of(row) !== null));
  const [low, high] = [rows[0].score, rows[rows.length - 1].score];
  const right = local.width - 14;
  const foot = shown.length * PANEL;
  /** @param {number} value */
  const x = (value) => LEFT + ((right - LEFT) * (Math.max(low, Math.min(high, value)) - low)) / (high - low || 1);
  /** @param {PointerEvent} event */
  const point = (event) => {
    const at = event.clientX - (document.getElementById("curves")?.getBoundingClientRect().left ?? 0);
    show({ score: rows.reduce((a, b) => (Math.abs(x(b.score) - at) < Math.abs(x(a.score) - at) ? b : a)).score });
  };
  /** @param {PointerEvent} event */
  const drag = (event) => {
    if (event.button !== 0) return;
    point(event);
    follow(point, (released) => (released && local.score !== null ? commit(local.score) : show({ score: null })));
  };
  /** @param {KeyboardEvent} event */
  const step = (event) => {
    /** @type {Record<string, number>} */
    const steps = {
      ArrowLeft: -1,
      ArrowDown: -1,
      ArrowRight: 1,
      ArrowUp: 1,
      PageDown: -10,
      PageUp: 10,
      Home: -999,
      End: 999,
    };
    if (!(event.key in steps)) return;
    event.preventDefault();
    const by = steps[event.key];
    const ahead = rows.filter((row) => (row.score - (score ?? low)) * by > 0);
    const goal = by > 0 ? ahead.slice(0, by).at(-1) : ahead.slice(by).at(0);
    if (goal) show({ score: goal.score });
  };
  const handle = {
    id: "cutoff-handle",
    role: "slider",
    tabindex: 0,
    "aria-label": "Cut-off",
    "aria-valuemin": low,
    "aria-valuemax": high,
    "aria-valuenow": score ?? low,
    style: `left: ${x(score ?? low)}px; height: ${foot}px`,
    onkeydown: step,
    onkeyup: () => local.score !== null && commit(local.score),
  };
  const marks = ticks(low, high, 8).filter((mark) => mark >= low && mark <= high);
  return h(
    "figure",
    { id: "curves", onpointerdown: drag },
    h(
      "svg",
      {
        width: local.width,
        height: foot + 20,
        role: "img",
        "aria-label": "Approval rate, bad rate and profit at each cut-off",
      },
      score !== null &&
        h("g.bands", null, h("rect", { x: x(score), width: right - x(score), y: 20, height: foot - 20 })),
      refer !== null && [
        h("line.refer", { x1: x(refer), x2: x(refer), y1: 20, y2: foot }),
        h("text", { x: x(refer) - 4, y: 30, "text-anchor": "end" }, "refer"),
      ],
      shown.map((curve, at) => panel(curve, rows, score, x, at * PANEL)),
      marks.map((mark) => h("text", { x: x(mark), y: foot + 16, "text-anchor": "middle" }, String(mark))),
    ),
    h("div.cut.raised", handle, h("span", null, score === null ? "set" : String(score))),
  );
}

/** @param {Curve} curve @param {StrategyRow[]} rows @param {number | null} score @param {(score: number) => number} x @param {number} top */
function panel(curve, rows, score, x, top) {
  const known = rows.flatMap((row) =>
    curve.of(row) === null ? [] : [{ score: row.score, value: Number(curve.of(row)) }],
  );
  const values = known.map((each) => each.value);
  const marks = ticks(Math.min(0, ...values), Math.max(0, ...values), 3);
  /** @param {number} value */
  const y = (value) => top + PANEL - ((PANEL - 34) * (value - marks[0])) / (marks[marks.length - 1] - marks[0]);
  const here = known.find((each) => each.score === score);
  return h(
    "g",
    null,
    h("text.heading", { x: LEFT, y: top + 27 }, curve.title),
    h(
      "g.grid",
      null,
      marks.map((mark) => [
        h("line", { x1: LEFT, x2: local.width - 14, y1: y(mark), y2: y(mark), class: mark === 0 && "axis" }),
        h("text", { x: LEFT - 6, y: y(mark) + 4, "text-anchor": "end" }, curve.tick(mark)),
      ]),
    ),
    h("polyline.curve", { points: known.map((each) => `${x(each.score)},${y(each.value)}`).join(" ") }),
    here && h("circle.here", { cx: x(here.score), cy: y(here.value), r: 4 }),
  );
}

/** @param {State} state */
function settings({ decision }) {
  /** @param {string} id @param {string} label @param {string} value @param {(text: string) => import("./types").Edit} make */
  const field = (id, label, value, make, placeholder = "") =>
    h(
      "div",
      null,
      h("label", { for: id }, label),
      h("input", {
        id,
        value,
        placeholder,
        autocomplete: "off",
        onchange: (/** @type {Event} */ event) => edit(make(typed(event))),
      }),
    );
  return h(
    "div.settings",
    { key: "settings" },
    Object.entries(BASES).map(([basis, label]) =>
      field(basis, label, basis === decision.basis ? decision.value : "", (value) => ({
        kind: "cutoff",
        basis,
        value,
      })),
    ),
    field(
      "refer",
      "Refer from a score",
      decision.refer,
      (score) => ({ kind: "refer", score }),
      decision.refers ? "stated otherwise in the spec" : "",
    ),
    field(
      "gain",
      "Gain on a good",
      decision.gain,
      (expression) => ({ kind: "money", key: "gain", expression }),
      "a number or a formula",
    ),
    field(
      "loss",
      "Loss on a bad",
      decision.loss,
      (expression) => ({ kind: "money", key: "loss", expression }),
      "both give the profit",
    ),
  );
}

/** @param {import("./types").Cutoff[]} cutoffs @param {boolean} pending */
function decisions(cutoffs, pending) {
  const titles = ["Accept from", "Refer from", "Accepted", "Referred", "Declined", "Bad rate of the accepted"];
  const rows = cutoffs.map(({ segment, accept, refer, decisions }) => {
    const shares = [decisions.accept, decisions.refer, decisions.decline].map((each) => percent(each.share));
    const cells = [String(accept), String(refer ?? "–"), ...shares, percent(decisions.accept.bad_rate, 2)];
    return h(
      "tr",
      null,
      h("th", { scope: "row" }, segment ?? (cutoffs.length > 1 ? "All others" : "Everyone")),
      cells.map((text) => h("td.number", null, text)),
    );
  });
  return h(
    "table",
    { id: "decisions", class: pending && "stale" },
    h(
      "thead",
      null,
      h(
        "tr",
        null,
        h("th", { scope: "col" }, "As it runs"),
        titles.map((title) => h("th.number", { scope: "col" }, title)),
      ),
    ),
    h("tbody", null, rows),
  );
}
