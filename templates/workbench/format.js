// How figures are written. They all come from the server.

const DASH = "–";

export const SAMPLES = { development: "Development", holdout: "Hold-out", out_of_time: "Out of time" };

const FORMATS = [0, 1, 2, 3, 4].map(
  (places) => new Intl.NumberFormat("en", { minimumFractionDigits: places, maximumFractionDigits: places }),
);

/** @param {number | null | undefined} value @param {number} places */
export function fixed(value, places) {
  return value === null || value === undefined ? DASH : FORMATS[places].format(value).replace(/^-(?=[0.]+$)/, "");
}

/** @param {number | null | undefined} share */
export function percent(share, places = 1) {
  return share === null || share === undefined ? DASH : `${fixed(100 * share, places)}%`;
}

/** @param {number} value @param {number} places */
export function signed(value, places) {
  return `${value < 0 ? "−" : "+"}${fixed(Math.abs(value), places)}`;
}

export const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 }).format;

/** @param {string} text @param {number} most */
export function cut(text, most) {
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}

/** @param {string} text */
export function sentence(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** Round values for an axis, from at or below `low` to at or above `high`. @param {number} low @param {number} high */
export function ticks(low, high, about = 4) {
  const rough = (high - low || Math.abs(high) || 1) / about;
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * ([1, 2, 5].find((each) => each * unit >= rough * 0.8) ?? 10);
  const first = Math.floor(low / step + 1e-9);
  const count = Math.max(1, Math.ceil(high / step - 1e-9) - first);
  return Array.from({ length: count + 1 }, (_, at) => Number(((first + at) * step).toPrecision(12)));
}

/** For the ticks of a share. @param {number} share */
export function roundPercent(share) {
  return `${Number((100 * share).toPrecision(6))}%`;
}
