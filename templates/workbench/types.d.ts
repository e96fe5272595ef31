// What the server sends; see compiler/scorec/workbench/page/views.py. Only the fields that the page reads are here.

export type Category = string | number | boolean;
export type Kind = "ordinary" | "special" | "missing" | "other";
export type SampleName = "development" | "holdout" | "out_of_time";
export type Membership = "search" | "in" | "out";

export interface Figures {
  share: number;
  goods: number;
  bads: number;
  bad_rate: number | null;
  woe: number;
}

export interface FineClass extends Figures {
  label: string;
  kind: Kind;
  interval: [number, number] | null;
  bin: number | null;
}

export interface Bin extends Figures {
  label: string;
  kind: Kind;
  samples: Partial<Record<SampleName, Figures>>;
}

export interface Characteristic {
  classings: {
    field: string;
    cuts?: number[];
    closed?: "left" | "right";
    groups?: Category[][];
    special: Category[];
  }[];
  bins: { label: string; cells: number[] }[];
}

export interface Placement {
  cell: number;
  kind: Kind;
  label: string;
  to: number | string;
}

export interface Candidate {
  name: string;
  revision: number;
  shape: "intervals" | "categories" | "linear" | "combination";
  characteristic: Characteristic;
  by_hand: boolean;
  provisional: boolean;
  trend: string | null;
  membership: Membership;
  iv: number | null;
  fine: FineClass[];
  fine_cuts: number[];
  fine_categories: Category[][];
  bins: Bin[];
  points: number[] | null;
  placements: Placement[];
  reason: string;
  comment: string;
  warnings: string[];
  notes: string[];
}

export interface ListedField {
  name: string;
  status: "in" | "out" | "unused" | "reserved";
  why: string;
  iv: number | null;
  edited: boolean;
}

export interface PointsRow {
  label: string;
  points: number;
  up_to: number | null;
  saved: number | null;
}

export interface Card {
  pending: boolean;
  error: string | null;
  model: string | null;
  refitted: boolean;
  ginis: { sample: SampleName; gini: number | null; change: number | null }[];
  base_points: number;
  characteristics: { name: string; rows: PointsRow[] }[];
}

export interface StrategyRow {
  score: number;
  approval_rate: number;
  bad_rate: number | null;
  mean_pd: number | null;
  expected_profit: number | null;
  profit: number | null;
}

export interface Slice {
  share: number;
  bad_rate: number | null;
}

export interface Cutoff {
  segment: string | null;
  accept: number;
  refer: number | null;
  decisions: Record<"accept" | "refer" | "decline", Slice>;
}

export interface Evidence {
  pending: boolean;
  error: string | null;
  fingerprint: string | null;
  checks: { name: string; status: "pass" | "warn" | "fail"; title: string; message: string; waiver: string | null }[];
  warnings: string[];
  strategy: { table: StrategyRow[]; cutoffs: Cutoff[] } | null;
  out_of_fold: number | null;
}

export interface Build {
  step: string | null;
  error: string | null;
  passed: boolean;
  fingerprint: string | null;
  outdated: boolean;
  differs: boolean;
}

export interface State {
  version: number;
  revision: number;
  title: string;
  file: string;
  out: string;
  unsaved: boolean;
  can_undo: boolean;
  can_redo: boolean;
  fixed: boolean;
  has_search: boolean;
  infers_rejects: boolean;
  notice: string | null;
  fields: ListedField[];
  name: string | null;
  candidate: Candidate | null;
  candidate_error: string | null;
  card: Card;
  evidence: Evidence;
  decision: {
    basis: string | null;
    value: string;
    refer: string;
    refers: boolean;
    gain: string;
    loss: string;
    rules: number;
  };
  build: Build | null;
}

export type Edit = { kind: string } & Record<string, unknown>;

/** What only the browser knows. */
export interface Local {
  view: "bins" | "cutoff";
  name: string | null;
  search: string;
  refusal: string | null;
  lost: boolean;
  waiting: number;
  width: number;
  hover: number | null;
  boundary: number;
  drag: { cut: number; boundary: number } | null;
  filter: string;
  chosen: Set<number>;
  chip: number | null;
  carried: { x: number; y: number; over: string | null } | null;
  score: number | null;
  dismissed: number | null;
  diff: { revision: number; lines: string[]; build: boolean } | null;
  help: boolean;
}

export interface Shape {
  tag: string;
  props: Record<string, unknown>;
  children: (Shape | string)[];
}

export type Child = Shape | string | false | null | undefined | Child[];
