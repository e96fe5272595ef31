// The bin table. A number's edges can be typed here, and categories moved from one row to another.

import { focus, follow, h, stepped, typed } from "./dom.js";
import { compact, cut, fixed, percent, SAMPLES } from "./format.js";
import { editBins, local, show } from "./store.js";

/** @typedef {import("./types").Candidate} Candidate */
/** @typedef {import("./types").SampleName} SampleName */

const MOST_CHIPS = 24; // in one row; the search finds the others
const SEARCH_FROM = 12;

/** @param {Candidate} candidate @param {boolean} canEdit @param {boolean} pending */
export function binTable(candidate, canEdit, pending) {
  const { bins, shape } = candidate;
  const tests = /** @type {SampleName[]} */ (Object.keys(bins[0]?.samples ?? {}));
  const movable = canEdit && shape === "categories";
  const hasEdges = canEdit && shape === "intervals";
  const chips = movable ? chipsByBin(candidate) : [];
  const order = chips.flatMap((each) => each.slice(0, MOST_CHIPS));
  const rows = bins.map((bin, at) => {
    const isHome = movable && takesCategories(candidate, at);
    const canMerge =
      canEdit &&
      shape !== "linear" &&
      at + 1 < bins.length &&
      (shape === "combination" || bins[at + 1].kind === "ordinary");
    const merge = {
      "aria-label": `Merge ${cut(bin.label, 40)} with the next bin`,
      onclick: () => merged(candidate, at),
    };
    return h(
      "tr",
      {
        key: `bin ${at}`,
        "data-to": isHome ? at : null,
        class: isHome && local.carried?.over === String(at) && "over",
      },
      h("th", { scope: "row", "data-label": bin.label }, isHome ? group(candidate, at, chips[at], order) : bin.label),
      hasEdges && h("td.edge", null, edgeInputs(candidate, at)),
      [percent(bin.share), fixed(bin.goods, 0), fixed(bin.bads, 0), percent(bin.bad_rate)].map(number),
      tests.map((sample) => h("td.number.quiet", null, percent(bin.samples[sample]?.bad_rate))),
      number(fixed(bin.woe, 2)),
      h("td.number.points", { class: pending && "stale" }, String(candidate.points?.[at] ?? (pending ? "…" : "–"))),
      h(
        "td.act",
        null,
        local.chosen.size && isHome
          ? moveHere(candidate, at, bin.label)
          : canMerge && h("button.small", { id: `merge-${at}`, ...merge }, "Merge ↓"),
      ),
    );
  });
  const samples = ["Develop.", ...tests.map((sample) => SAMPLES[sample])];
  const titles = ["Share", "Goods", "Bads", ...(tests.length ? samples : ["Bad rate"]), "WOE", "Points"];
  const fresh = h(
    "tr.fresh",
    { key: "new", "data-to": "new", class: local.carried?.over === "new" && "over" },
    h(
      "td",
      { colspan: titles.length + 1 },
      "New group: drag categories here, or from one group to another. Click several to move them together.",
    ),
    h("td.act", null, local.chosen.size > 0 && moveHere(candidate, "new", "a new group")),
  );
  const rates = h("th", { scope: "colgroup", colspan: samples.length }, "Bad rate");
  const over = h("tr.spanning", null, h("td", { colspan: hasEdges ? 5 : 4 }), rates, h("td", { colspan: 3 }));
  const head = h(
    "tr",
    null,
    h("th", { scope: "col" }, movable && candidate.fine_categories.length > SEARCH_FROM ? categorySearch() : "Bin"),
    hasEdges && h("th", { scope: "col" }, candidate.characteristic.classings[0].closed === "right" ? "Up to" : "Below"),
    titles.map((title) => h("th.number", { scope: "col" }, title)),
    h("td"),
  );
  return [
    h(
      "table",
      { id: "bins", class: shape, "aria-label": "Bins, in development" },
      h("thead", null, tests.length > 0 && over, head),
      h("tbody", null, rows, movable && fresh),
    ),
    local.carried &&
      h("div.carried", { style: `left: ${local.carried.x}px; top: ${local.carried.y}px` }, carriedText(candidate)),
  ];
}

/** @param {string} text */
function number(text) {
  return h("td.number", null, text);
}

/** @param {Candidate} candidate @param {number} bin */
async function merged(candidate, bin) {
  await editBins(candidate, { kind: "merge", bin });
  if (document.activeElement === document.body) focus(`merge-${bin - 1}`);
}

/** The upper edge of each interval in a bin. @param {Candidate} candidate @param {number} bin */
function edgeInputs(candidate, bin) {
  const cuts = candidate.characteristic.classings[0].cuts ?? [];
  return candidate.characteristic.bins[bin].cells
    .filter((cell) => cell < cuts.length)
    .map((cell) =>
      h("input", {
        id: `edge-${cell}`,
        "aria-label": `Exact value of cut ${cell + 1}`,
        autocomplete: "off",
        value: String(cuts[cell]),
        onfocus: (/** @type {Event} */ event) => /** @type {HTMLInputElement} */ (event.target).select(),
        onchange: (/** @type {Event} */ event) =>
          editBins(candidate, { kind: "move_cut", cut: cell, to: typed(event) }),
      }),
    );
}

function categorySearch() {
  const oninput = (/** @type {Event} */ event) => show({ filter: typed(event) });
  return [
    "Bin ",
    h("input", {
      type: "search",
      placeholder: "Find a category",
      "aria-label": "Find a category",
      value: local.filter,
      oninput,
    }),
  ];
}

/** For each bin, the positions of its fine classes that match the search, largest first. @param {Candidate} candidate */
function chipsByBin({ bins, fine, fine_categories }) {
  const wanted = local.filter.trim().toLowerCase();
  /** @type {number[][]} */
  const chips = bins.map(() => []);
  fine_categories.forEach((_, at) => {
    if (fine[at].label.toLowerCase().includes(wanted)) chips[fine[at].bin ?? 0].push(at);
  });
  return chips.map((each) => each.sort((a, b) => fine[b].share - fine[a].share));
}

/** @param {Candidate} candidate @param {number} bin */
function takesCategories(candidate, bin) {
  return candidate.bins[bin].kind === "ordinary" || joinedIn(candidate, bin).some((each) => each.kind === "other");
}

/** The rows of missing, special and other values that a bin holds. @param {Candidate} candidate @param {number} bin */
function joinedIn(candidate, bin) {
  return candidate.placements.filter((each) => candidate.characteristic.bins[bin].cells.includes(each.cell));
}

/** @param {Candidate} candidate @param {number} bin @param {number[]} members @param {number[]} order */
function group(candidate, bin, members, order) {
  const stop = order.includes(local.chip ?? -1) ? local.chip : order[0];
  /** @param {number} at */
  const chip = (at) => {
    const { label, bad_rate, goods, bads } = candidate.fine[at];
    const props = {
      id: `chip-${at}`,
      title: `${label}: ${fixed(goods, 0)} goods, ${fixed(bads, 0)} bads`,
      "aria-pressed": local.chosen.has(at),
      tabindex: at === stop ? 0 : -1,
      onclick: (/** @type {MouseEvent} */ event) => event.detail === 0 && toggle(at),
      onpointerdown: (/** @type {PointerEvent} */ event) => carry(event, candidate, at),
      onkeydown: (/** @type {KeyboardEvent} */ event) => pressedOnChip(event, candidate, at, order),
    };
    return h(
      "button.chip",
      props,
      h("span", null, cut(label, 32)),
      h("small", null, `${percent(bad_rate)} of ${compact(Math.round(goods + bads))}`),
    );
  };
  return h(
    "div.chips",
    null,
    joinedIn(candidate, bin).map((each) => h("span.joined", null, each.label)),
    members.slice(0, MOST_CHIPS).map(chip),
    members.length > MOST_CHIPS && h("span.quiet", null, `and ${fixed(members.length - MOST_CHIPS, 0)} more`),
  );
}

/** @param {number} at */
function toggle(at) {
  if (!local.chosen.delete(at)) local.chosen.add(at);
  show({ chip: at });
}

/** @param {Candidate} candidate */
function carriedText(candidate) {
  const [first, ...others] = local.chosen;
  return cut(candidate.fine[first]?.label ?? "", 32) + (others.length ? ` and ${others.length} more` : "");
}

/** @param {Candidate} candidate @param {number | "new"} to @param {string} name */
function moveHere(candidate, to, name) {
  return h(
    "button.small.primary",
    { key: "move", "aria-label": `Move here: ${cut(name, 40)}`, onclick: () => move(candidate, to) },
    "Move here",
  );
}

/** Moves the chosen categories. @param {Candidate} candidate @param {number | "new"} to */
async function move(candidate, to) {
  const chosen = [...local.chosen];
  const categories = chosen
    .filter((at) => candidate.fine[at].bin !== to)
    .flatMap((at) => candidate.fine_categories[at]);
  show({ chosen: new Set(), chip: chosen[0] });
  if (categories.length) await editBins(candidate, { kind: "move_categories", categories, to });
  focus(`chip-${chosen[0]}`);
}

/** A press that goes nowhere is a click. @param {PointerEvent} press @param {Candidate} candidate @param {number} at */
function carry(press, candidate, at) {
  if (press.button !== 0) return;
  follow(
    ({ clientX: x, clientY: y }) => {
      if (!local.carried && Math.hypot(x - press.clientX, y - press.clientY) < 5) return;
      const over = document.elementFromPoint(x, y)?.closest("[data-to]")?.getAttribute("data-to") ?? null;
      show({ carried: { x, y, over }, chosen: local.chosen.has(at) ? local.chosen : new Set([at]) });
    },
    (released) => {
      const carried = local.carried;
      local.carried = null;
      if (released && !carried) toggle(at);
      else if (released && carried?.over) move(candidate, carried.over === "new" ? "new" : Number(carried.over));
      else show({ chosen: new Set() });
    },
  );
}

/** @param {KeyboardEvent} event @param {Candidate} candidate @param {number} at @param {number[]} order */
function pressedOnChip(event, candidate, at, order) {
  if (event.key === "Escape") return show({ chosen: new Set() });
  if (event.shiftKey && (event.key === "ArrowUp" || event.key === "ArrowDown")) {
    event.preventDefault();
    const homes = candidate.bins.flatMap((_, bin) => (takesCategories(candidate, bin) ? [bin] : []));
    const to = homes[homes.indexOf(candidate.fine[at].bin ?? 0) + (event.key === "ArrowUp" ? -1 : 1)];
    local.chosen = new Set([at, ...local.chosen]);
    return move(candidate, to ?? "new");
  }
  const next = stepped(event, order.indexOf(at), order.length);
  if (next === null) return;
  show({ chip: order[next] });
  focus(`chip-${order[next]}`);
}
