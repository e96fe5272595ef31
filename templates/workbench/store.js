// The server's state and the browser's own, and the requests that change them.

/** @typedef {import("./types").State} State */
/** @typedef {import("./types").Candidate} Candidate */
/** @typedef {import("./types").Edit} Edit */

const address = new URLSearchParams(location.hash.slice(1));

/** @type {import("./types").Local} */
export const local = {
  view: address.get("view") === "cutoff" ? "cutoff" : "bins",
  name: address.get("name"),
  search: "",
  refusal: null,
  lost: false,
  waiting: 0,
  width: 760,
  hover: null,
  boundary: 0,
  drag: null,
  filter: "",
  chosen: new Set(),
  chip: null,
  carried: null,
  score: null,
  dismissed: null,
  diff: null,
  help: false,
};

/** @type {State | null} */
let state = null;
/** @type {(state: State) => void} */
let render = () => {};
let queue = Promise.resolve();

/** @param {Partial<import("./types").Local>} [changes] */
export function show(changes = {}) {
  Object.assign(local, changes);
  if (state) render(state);
}

/** @param {"bins" | "cutoff"} view @param {string | null} name */
export function go(view, name = local.name) {
  const isOther = name !== local.name;
  const fresh = { filter: "", chosen: new Set(), chip: null, hover: null, boundary: 0, refusal: null };
  show({ view, name, ...(isOther ? fresh : {}) });
  history.replaceState(null, "", `${location.href.split("#")[0]}#${new URLSearchParams({ view, name: name ?? "" })}`);
  return isOther ? inTurn(() => (name === local.name ? ask("state") : Promise.resolve(true))) : queue;
}

/**
 * Edits are sent one at a time, each made from the answer to the last, so that quick keys all count.
 * @param {Edit} wanted
 */
export function edit(wanted) {
  return inTurn(() => ask("edit", { revision: state?.revision, edit: wanted }));
}

/** @param {Candidate} candidate @param {Edit | ((now: Candidate) => Edit | null)} make */
export function editBins(candidate, make) {
  return inTurn(() => {
    const now = state?.candidate?.name === candidate.name ? state.candidate : null;
    const { revision, characteristic } = typeof make === "function" ? (now ?? candidate) : meant(candidate, now);
    const wanted = typeof make === "function" ? make(now ?? candidate) : make;
    if (!wanted) return Promise.resolve(true);
    return ask("edit", { revision, edit: { ...wanted, name: candidate.name, shown: characteristic } });
  });
}

/**
 * The bins by which an edit counts its cuts and rows. If earlier edits have changed the number of those since the page
 * showed them, the revision is the old one, and the server refuses it.
 * @param {Candidate} shown @param {Candidate | null} now
 */
function meant(shown, now) {
  if (!now || now.revision === shown.revision) return shown;
  /** @param {(each: import("./types").Characteristic) => unknown} part */
  const isSame = (part) => JSON.stringify(part(shown.characteristic)) === JSON.stringify(part(now.characteristic));
  if (isSame((each) => each.bins.map((bin) => bin.cells))) return now;
  const onlyPlaced = shown.shape !== "combination" && isSame((each) => each.classings);
  return onlyPlaced ? { ...shown, revision: now.revision } : shown;
}

/** @param {"undo" | "redo" | "save" | "build"} command @param {object} [body] */
export function command(command, body = {}) {
  return inTurn(() => ask(command, body));
}

/** Opens the diff, unless there is none. @param {boolean} build */
export function review(build) {
  return inTurn(async () => {
    const diff = await (await fetch("diff")).json();
    show({ diff: diff.lines.length ? { ...diff, build } : null });
    return diff.lines.length > 0;
  });
}

/** The page is drawn once, at the end. @param {() => Promise<boolean>} work @returns {Promise<boolean>} whether it was done */
function inTurn(work) {
  local.waiting += 1;
  document.getElementById("page")?.setAttribute("data-activity", "editing");
  const done = queue
    .then(work)
    .catch(() => {
      local.lost = true;
      return false;
    })
    .finally(() => show({ waiting: local.waiting - 1 }));
  queue = done.then(() => {});
  return done;
}

/** @param {string} route @param {object} [body] @param {Record<string, string>} [query] */
async function ask(route, body, query = {}) {
  const name = local.name;
  const url = `${route}?${new URLSearchParams({ ...query, ...(name === null ? {} : { name }) })}`;
  const text = JSON.stringify(body);
  // A small request outlives the page, so a reload loses nothing that was typed.
  const response = await fetch(url, body && { method: "POST", body: text, keepalive: text.length < 15000 });
  const answer = await response.json();
  const wasLost = local.lost;
  local.lost = false;
  if (answer?.refused) {
    show({ refusal: answer.refused });
    return false;
  }
  if (body) local.refusal = null;
  // An answer about a candidate that has since been left is dropped; the next one has the same news.
  const age = answer && state ? state.version - answer.version : -1;
  const isNews = answer && name === local.name && (age < 0 || (age === 0 && answer.name !== state?.name));
  if (isNews) {
    state = answer;
    local.name = answer.name;
  }
  if ((isNews || wasLost) && !local.waiting) show();
  return true;
}

/** Draws the page whenever the server has news. @param {(state: State) => void} draw */
export async function start(draw) {
  render = draw;
  for (;;) {
    const isCurrent = state?.name === local.name || local.waiting > 0;
    const done = await ask("state", undefined, { after: isCurrent ? String(state?.version) : "" }).catch(() => {
      show({ lost: true });
      return false;
    });
    if (!done) await new Promise((resolve) => setTimeout(resolve, 2000));
  }
}
