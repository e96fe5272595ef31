// The fine classes, with the bins over them. For a number, its cuts can be dragged, added and removed here.

import { focus, follow, h, stepped } from "./dom.js";
import { cut, fixed, percent, roundPercent, ticks } from "./format.js";
import { editBins, local, show } from "./store.js";

/** @typedef {import("./types").Candidate} Candidate */
/** @typedef {import("./types").FineClass} FineClass */
/** @typedef {{classes: FineClass[], ordinary: number, left: (at: number) => number, right: (at: number) => number}} Columns */

const LEFT = 40;
const TOP = 40;
const RATES = 168; // the foot of the bad rates
const FOOT = 214; // and of the bars
const HEIGHT = 234;
const MOST_CATEGORIES = 70;
const LETTER = 6.2;

/** @param {Candidate} candidate @param {boolean} canEdit */
export function chart(candidate, canEdit) {
  const columns = columnsOf(candidate);
  const { classes, ordinary } = columns;
  if (!classes.length) return null;
  const hasCuts = candidate.shape === "intervals";
  const hidden = candidate.fine.filter((each) => each.kind === "ordinary").length - ordinary;
  /** @param {PointerEvent} event */
  const point = (event) => {
    const x = offset(event);
    const at = classes.findIndex((_, each) => x >= columns.left(each) && x < columns.right(each));
    if (at !== (local.hover ?? -1) && !local.waiting) show({ hover: at < 0 ? null : at });
  };
  const hint = hasCuts && canEdit ? "Drag a cut to move it. Click between two classes to split there." : "";
  const hovered = classes[local.hover ?? -1];
  return h(
    "figure",
    {
      id: "chart",
      class: candidate.provisional && "provisional",
      onpointermove: point,
      onpointerleave: () => show({ hover: null }),
    },
    h(
      "svg",
      {
        width: local.width,
        height: HEIGHT,
        viewBox: `0 ${hasCuts ? 0 : 16} ${local.width} ${HEIGHT}`, // with no cuts above, there is more room below
        role: "img",
        "aria-label": `The bad rate and the size of each fine class of ${candidate.name}`,
      },
      drawing(candidate, columns),
      !hasCuts && candidate.shape !== "linear" ? categoryLabels(columns) : numberLabels(candidate, columns),
    ),
    hasCuts && handles(candidate, columns, canEdit),
    h(
      "figcaption",
      null,
      h(
        "span.readout",
        null,
        hovered
          ? readout(hovered)
          : hint || (hidden > 0 && `The ${ordinary} largest categories; ${fixed(hidden, 0)} more are in the table.`),
      ),
      !hovered && [
        h("span.key.dot", null, "bad rate, 95% interval"),
        h("span.key.step", null, "bin"),
        h("span.key.box", null, "applicants"),
      ],
    ),
  );
}

/** @param {MouseEvent} event */
function offset(event) {
  return event.clientX - (document.getElementById("chart")?.getBoundingClientRect().left ?? 0);
}

/** @param {FineClass} each */
function readout(each) {
  const interval = each.interval ? ` (${percent(each.interval[0])} to ${percent(each.interval[1])})` : "";
  const counts = `${fixed(each.goods, 0)} goods, ${fixed(each.bads, 0)} bads`;
  return [
    h("strong", null, cut(each.label, 36)),
    ` ${counts} · bad rate ${percent(each.bad_rate)}${interval} · WOE ${fixed(each.woe, 2)}`,
  ];
}

/** Ordinary classes share the width; the others stand apart at the right. @param {Candidate} candidate @returns {Columns} */
function columnsOf(candidate) {
  let ordinary = candidate.fine.filter((each) => each.kind === "ordinary");
  if (candidate.shape === "categories") {
    ordinary = ordinary.sort((a, b) => b.share - a.share).slice(0, MOST_CATEGORIES);
    ordinary.sort((a, b) => (a.bin ?? 0) - (b.bin ?? 0) || (b.bad_rate ?? 0) - (a.bad_rate ?? 0));
  }
  const apart = candidate.fine.filter((each) => each.kind !== "ordinary" && each.share > 0);
  const narrow = Math.min(48, local.width / 3 / apart.length);
  const end = local.width - (apart.length ? apart.length * narrow + 12 : 0);
  const wide = (end - LEFT) / ordinary.length;
  /** @param {number} at */
  const left = (at) => (at < ordinary.length ? LEFT + at * wide : end + 12 + (at - ordinary.length) * narrow);
  /** @param {number} at */
  const right = (at) => left(at) + (at < ordinary.length ? wide : narrow);
  return { classes: [...ordinary, ...apart], ordinary: ordinary.length, left, right };
}

/** @param {Candidate} candidate @param {Columns} columns */
function drawing(candidate, { classes, ordinary, left, right }) {
  // A class of a few rows must not squeeze all the others flat.
  const rates = [...classes, ...candidate.bins].filter((each) => each.share >= 0.004).map((each) => each.bad_rate ?? 0);
  const marks = ticks(0, Math.min(1, Math.max(0.001, ...rates) * 1.1));
  const highest = marks[marks.length - 1];
  /** @param {number} rate */
  const y = (rate) => RATES - (RATES - TOP) * Math.min(1, rate / highest);
  const largest = Math.max(...classes.slice(0, ordinary || undefined).map((each) => each.share)) || 1;
  const starts = classes.flatMap((each, at) =>
    at === 0 || at >= ordinary || each.bin !== classes[at - 1].bin ? [at] : [],
  );
  const runs = starts.map((first, at) => ({
    first,
    x1: left(first),
    x2: right((starts[at + 1] ?? classes.length) - 1),
  }));
  return [
    h(
      "g.bands",
      null,
      runs.map(({ x1, x2 }, at) => at % 2 === 0 && h("rect", { x: x1, width: x2 - x1, y: TOP, height: FOOT - TOP })),
    ),
    local.hover !== null &&
      local.hover < classes.length &&
      h("rect.hover", {
        x: left(local.hover),
        width: right(local.hover) - left(local.hover),
        y: TOP,
        height: FOOT - TOP,
      }),
    h(
      "g.grid",
      null,
      marks.map((mark) => [
        h("line", { x1: LEFT, x2: local.width, y1: y(mark), y2: y(mark) }),
        h("text", { x: LEFT - 6, y: y(mark) + 4, "text-anchor": "end" }, roundPercent(mark)),
      ]),
    ),
    h(
      "g.classes",
      null,
      classes.map((each, at) => {
        const x = (left(at) + right(at)) / 2;
        const width = Math.min(56, Math.max(1, right(at) - left(at) - 2));
        const height = (FOOT - RATES - 8) * Math.min(1, each.share / largest);
        const isOver = (each.bad_rate ?? 0) > highest;
        return [
          h("rect", { x: x - width / 2, width, y: FOOT - height, height }),
          each.share > largest &&
            h("text.heading", { x, y: FOOT - 14, "text-anchor": "middle" }, percent(each.share, 0)),
          each.interval && h("line", { x1: x, x2: x, y1: y(each.interval[0]), y2: y(each.interval[1]) }),
          each.bad_rate !== null && h("circle", { cx: x, cy: y(each.bad_rate), r: 2.7, class: isOver && "over" }),
        ];
      }),
    ),
    h(
      "g.steps",
      null,
      runs.map(({ first, x1, x2 }) => {
        const rate = candidate.bins[classes[first].bin ?? -1]?.bad_rate ?? null;
        return rate !== null && h("line", { x1, x2, y1: y(rate), y2: y(rate) });
      }),
    ),
    h("line.axis", { x1: LEFT, x2: local.width, y1: FOOT, y2: FOOT }),
    h(
      "g.apart",
      null,
      classes
        .slice(ordinary)
        .map((each, at) => label(each.label.replace(/^special /, ""), left(ordinary + at), right(ordinary + at) + 2)),
    ),
  ];
}

/** @param {string} text @param {number} from @param {number} to */
function label(text, from, to, line = 0) {
  const room = Math.floor((to - from) / LETTER);
  const place = { x: (from + to) / 2, y: FOOT + 14 + 13 * line, "text-anchor": "middle" };
  return room >= Math.min(4, text.length) && h("text", place, cut(text, room));
}

/** On two lines in turn, if one is too short. @param {Columns} columns */
function categoryLabels({ classes, ordinary, left, right }) {
  const texts = classes.slice(0, ordinary).map((each) => each.label);
  const width = right(0) - left(0);
  const isTight = texts.some((text) => (text.length + 1) * LETTER > width);
  const labels = texts.map((text, at) => {
    const spill = isTight ? Math.min(width / 2 - 4, left(at), right(ordinary - 1) - right(at)) : 0;
    return label(text, left(at) - spill, right(at) + spill, isTight ? at % 2 : 0);
  });
  return h("g", { key: "labels" }, labels);
}

/** As many of the edges between fine classes as have room. @param {Candidate} candidate @param {Columns} columns */
function numberLabels(candidate, { right, ordinary }) {
  let free = LEFT - 20;
  const labels = candidate.fine_cuts.map((value, at) => {
    const half = (String(value).length * LETTER) / 2;
    if (right(at) - half < free || right(at) + half > Math.min(local.width, right(ordinary - 1) + 6)) return null;
    free = right(at) + half + 14;
    return [
      h("line.axis", { x1: right(at), x2: right(at), y1: FOOT, y2: FOOT + 3 }),
      label(String(value), right(at) - 99, right(at) + 99),
    ];
  });
  return h("g", { key: "labels" }, labels);
}

/** @param {Candidate} candidate */
function cutsOf(candidate) {
  return candidate.characteristic.classings[0].cuts ?? [];
}

/** The first and the last edge between fine classes to which a cut can go. @param {Candidate} candidate @param {number} position */
function reach(candidate, position) {
  const [below, above] = [position - 1, position + 1].map((each) =>
    candidate.fine_cuts.indexOf(cutsOf(candidate)[each]),
  );
  return [below + 1, (above < 0 ? candidate.fine_cuts.length : above) - 1];
}

/** @param {Candidate} candidate @param {Columns} columns @param {boolean} canEdit */
function handles(candidate, columns, canEdit) {
  const edges = candidate.fine_cuts;
  const ends = [0, 0]; // of the labels so far, on each of two lines
  const cuts = cutsOf(candidate).map((value, position) => {
    const edge = local.drag?.cut === position ? local.drag.boundary : edges.indexOf(value);
    const [x, text] = [columns.right(edge), String(edges[edge])];
    const half = (text.length * LETTER) / 2 + 8;
    const line = x - half < ends[0] && ends[1] < ends[0] ? 1 : 0;
    ends[line] = x + half;
    const [first, last] = reach(candidate, position);
    const slider = {
      role: "slider",
      tabindex: 0,
      "aria-label": `Cut ${position + 1}`,
      "aria-valuenow": value,
      "aria-valuemin": edges[first],
      "aria-valuemax": edges[last],
      onpointerdown: (/** @type {PointerEvent} */ event) => drag(event, candidate, columns, position),
      onkeydown: (/** @type {KeyboardEvent} */ event) => pressedOnCut(event, candidate, position),
      ondblclick: () => editBins(candidate, { kind: "remove_cut", cut: position }),
    };
    return h(
      "div.cut",
      { id: `cut-${position}`, class: line && "raised", style: `left: ${x}px`, ...(canEdit ? slider : {}) },
      h("span", null, text),
    );
  });
  return h("div.handles", { class: !canEdit && "still" }, cuts, canEdit && splitters(candidate, columns));
}

/** @param {PointerEvent} press @param {Candidate} candidate @param {Columns} columns @param {number} position */
function drag(press, candidate, columns, position) {
  if (press.button !== 0) return;
  const [first, last] = reach(candidate, position);
  const start = candidate.fine_cuts.indexOf(cutsOf(candidate)[position]);
  const width = columns.right(0) - columns.left(0);
  follow(
    (event) => {
      const boundary = Math.max(first, Math.min(last, start + Math.round((event.clientX - press.clientX) / width)));
      if (boundary !== (local.drag?.boundary ?? start)) show({ drag: { cut: position, boundary } });
    },
    (released) => {
      const edge = local.drag?.boundary ?? start;
      if (!released || edge === start) return show({ drag: null });
      local.drag = null; // the cut stays where it is drawn, until the answer comes
      editBins(candidate, { kind: "move_cut", cut: position, to: String(candidate.fine_cuts[edge]) });
    },
  );
}

/** @param {KeyboardEvent} event @param {Candidate} candidate @param {number} position */
async function pressedOnCut(event, candidate, position) {
  /** @type {Record<string, number>} */
  const steps = {
    ArrowLeft: -1,
    ArrowDown: -1,
    ArrowRight: 1,
    ArrowUp: 1,
    PageDown: -5,
    PageUp: 5,
    Home: -999,
    End: 999,
  };
  if (event.key === "Enter") {
    focus(`edge-${position}`);
  } else if (event.key === "Delete" || event.key === "Backspace") {
    await editBins(candidate, { kind: "remove_cut", cut: position });
    if (document.activeElement === document.body) focus(position ? `cut-${position - 1}` : "split");
  } else if (event.key in steps) {
    event.preventDefault();
    editBins(candidate, (now) => {
      const [first, last] = reach(now, position);
      const edge = now.fine_cuts.indexOf(cutsOf(now)[position]);
      const goal = Math.max(first, Math.min(last, edge + steps[event.key]));
      return edge < 0 || goal === edge ? null : { kind: "move_cut", cut: position, to: String(now.fine_cuts[goal]) };
    });
  }
}

/** A button on each edge that has no cut. Tab stops at one of them. @param {Candidate} candidate @param {Columns} columns */
function splitters(candidate, columns) {
  const cuts = cutsOf(candidate);
  const free = candidate.fine_cuts.flatMap((value, edge) => (cuts.includes(value) ? [] : [{ value, edge }]));
  const width = Math.min(60, columns.right(0) - columns.left(0));
  return free.map(({ value, edge }, at) => {
    /** @param {KeyboardEvent} event */
    const walk = (event) => {
      const next = stepped(event, at, free.length);
      if (next === null) return;
      show({ boundary: next, hover: free[next].edge + 1 });
      focus(`edge-at-${free[next].edge}`);
    };
    const split = async () => {
      const position = cuts.filter((each) => each < value).length;
      if (await editBins(candidate, () => ({ kind: "split", at: String(value) }))) focus(`cut-${position}`);
    };
    return h(
      "button.splitter",
      {
        id: `edge-at-${edge}`,
        "aria-label": `Split at ${value}`,
        tabindex: at === Math.min(local.boundary, free.length - 1) ? 0 : -1,
        style: `left: ${columns.right(edge)}px; width: ${width}px`,
        onclick: (/** @type {MouseEvent} */ event) => event.detail < 2 && split(),
        onkeydown: walk,
      },
      h("span", null, String(value)),
    );
  });
}
