// What the server sends and takes. Lengths are in metres.

export type Triple = [number, number, number];
export type Pair = [number, number];

export interface Free { kind: "free"; position: Triple; target: Triple; fov: number; shift: Pair }
export interface Plan { kind: "plan"; centre: Triple; height: number }
export type Viewpoint = { kind: "home" } | { kind: "named"; name: string } | Free | Plan;

export interface Dimmer { on: boolean; level: number; color: Triple }
export interface Daylight { day: number; hour: number; latitude: number; north: number; overcast: boolean }
export interface Lamp { position: Triple; radius: number; lumens: number }
export type Finish = { kind: "paint"; color: Triple; gloss: number } | { kind: "glass"; color: Triple; transmittance: number };

export interface Edits {
  dimmers: Record<string, Dimmer>;
  daylight: Daylight | null;
  lamps: Record<string, Lamp>;
  finishes: Record<string, Finish>;
  hidden: string[];
  cameras: Record<string, Viewpoint>;
  exposure: number;
  tone_curve: string | null;
  white_balance: number | null;
}

export interface Showing { method: string; false_color: string | null; wipe: number | null }
export interface LightSet { key: string; groups: string[] }

export interface Outline {
  title: string;
  up: Triple;
  mirrored: boolean;
  lights: LightSet[];
  cameras: { name: string; pose: Free }[];
  plan: Plan;
  heights: Pair;
  daylight: Daylight;
  tone_curve: string;
  white_balance: number | null;
  warnings: string[];
}

export interface State {
  type: "state";
  page: number;
  wish: { edits: Edits; viewpoint: Viewpoint; showing: Showing; serial: number; authors: (number | null)[] };
  outline: Outline | null;
  status: { activity: string; error: string | null; saving: number | null };
  can_undo: boolean;
  can_redo: boolean;
  is_saved: boolean;
}

/** All that the controls show. */
export type Known = Omit<State, "outline" | "wish"> & State["wish"] & { outline: Outline };

export interface Surface {
  name: string;
  material: string | null;
  model: string;
  is_editable: boolean;
  namesakes: number;
  is_glass: boolean;
  is_textured: boolean;
  color: Triple;
  position: Triple;
  unit: string;
  luminance: number | null;
  lux: number;
  lux_error: number;
  lamp: Lamp;
}

export interface Frame {
  type: "frame";
  serial: number;
  aspect: number;
  noise: number | null;
  legend: { unit: string; levels: number[]; colors: Triple[] } | null;
  is_final: boolean;
  image: Blob;
}

export interface Messages {
  state: State;
  frame: Frame;
  inspected: { surface: Surface | null };
  saved: { path: string; warnings: string[] };
  refused: { cause: string };
  connected: object;
  lost: object;
}
