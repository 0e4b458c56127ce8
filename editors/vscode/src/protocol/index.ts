// The server's extensions to LSP. docs/requests.md describes them, and
// tests/editors/vscode/protocol.test.js holds these types to what the server sends.

export interface Position { line: number; character: number }
export interface Range { start: Position; end: Position }
export interface Location { uri: string; range: Range }

/** A diagnostic's trace, or the example of an assertion. */
export interface Address { diagnostic?: number; assertion?: number }

/** The argument of `kmc.showPanel`. */
export interface Target extends Address { uri: string; system?: number; assume?: string[] }

/** The `data` of the note on a fault at a small size, with the what-if that leads there. */
export interface SmallFaultData { uri: string; system: number; assume: string[] }

/** The `data` of a diagnostic that has a trace. */
export interface DiagnosticData { uri: string; system: number; diagnostic: number; secondary?: boolean }

export interface Status { uri: string; version: number; partOf: string | null; systems: SystemStatus[] }

export type Verdict = 'safe' | 'unsafe' | 'unknown' | 'invalid';

export interface SystemStatus {
  name: string | null;
  range: Range;
  /** The whole protocol. A server that `kmc.server.path` names may be too old to send what is optional here. */
  extent?: Range;
  /** The aux protocols that it runs. */
  uses?: Range[];
  state: 'checking' | 'unsaved' | 'done';
  checkingBound: number | null;
  verdict: Verdict | null;
  stale: boolean;
  bound: number | null;
  proof: 'k-mc' | 'reduction' | 'abstraction' | 'finite' | null;
  minBound: number;
  maxBound: number;
  /** The declarations of a what-if. */
  assumed?: string[];
  text: string;
}

export interface System {
  version: number;
  system: number;
  status: SystemStatus;
  headline: string | null;
  valid: boolean;
  participants: Participant[];
  namedQueues: { name: string }[];
  queues: Queue[];
  traces: Finding[];
  examples: Finding[];
}

export interface State {
  name: string | null;
  values: string | null;
  marks: string[];
  kind: 'ordinary' | 'discard' | 'fault';
  location: Location;
}

export interface Participant {
  name: string;
  member: { family: string; index: number } | null;
  location: Location;
  initial: number;
  stateCount: number;
  transitionCount: number;
  states: State[] | null;
  transitions: Transition[] | null;
}

export type Kind = 'send' | 'receive' | 'silent' | 'lose' | 'crash' | 'close' | 'closed';

export interface Move { participant: number; transition: number | null; kind?: Kind }

export interface Action extends Move {
  kind: Kind;
  /** At the end where a named queue is, the participant stands in for it. */
  from: number;
  to: number;
  named: number | null;
  partner: string;
  rendezvous: boolean;
  message: string;
  label: string;
  text: string;
  location: Location;
}

export interface Transition extends Action { transition: number; source: number; target: number }
export interface Step extends Action { counterpart: number | null; dropped: number | null; queue: string; choice: string | null }

export interface Finding extends Address {
  code: string;
  severity: 'error' | 'warning' | 'information' | 'hint';
  message: string;
  location: Location;
}

/** A channel has `from` and `to`, a mailbox `to`, and a named queue `named`. */
export interface Queue {
  from: number | null;
  to: number | null;
  named: number | null;
  capacity: number | null;
  options: ('go' | 'lossy' | 'unordered' | 'selective' | 'leftovers')[];
  messages: string[];
  senders: number[];
  unread: number | null;
  closedBy: number[];
}

export interface Standing {
  state: number;
  location: Location;
  text: string;
  activity: string;
  crashed: boolean;
  blocked: string | null;
  fault: string | null;
}

export interface Configuration {
  states: Standing[];
  queues: Queue[];
  enabled: Action[];
  meeting: Action | null;
  outcome: 'running' | 'finished' | 'idle' | 'stuck';
}

export interface Execution {
  uri: string;
  version: number;
  system: number;
  participants: string[];
  stepCount: number;
  start: number;
  steps: Step[];
  end: Configuration;
  now?: Configuration;
  stuck: number[];
  chart?: string;
  svg?: string;
}

export interface Trace extends Execution, Finding {
  unread: number | null;
  blamed: { participant: number; transition: number }[];
  about: number[];
}

/** What became of a log as a whole. */
export interface Ruling {
  verdict: 'follows' | 'violation' | 'unreadable' | 'unknown';
  message: string;
  /** The line of the log at which it stops being followed. */
  location: Location | null;
  /** Who cannot do what that line says, and where they stand in the model. */
  culprit: { participant: number; location: Location } | null;
}

export interface Log extends Execution {
  ruling: Ruling;
  /** For each of `steps`, its line in the log, from 0. It is null for a step that the log leaves out. */
  lines: (number | null)[];
}

export interface Protocol {
  scribble: string | null;
  dot: string | null;
  obstacle: { message: string; location: Location | null } | null;
}

export interface Subject { uri: string; system: number; version?: number }
export interface Prefix extends Address { count: number }
interface Wanted { page: { start?: number; count: number }; at?: number; pictures: boolean }

export interface Requests {
  'workspace/executeCommand': { params: { command: string; arguments: object[] }; result: null };
  'kmc/system': { params: Subject; result: System };
  'kmc/trace': { params: Subject & Wanted & Address; result: Trace };
  'kmc/protocol': { params: Subject; result: Protocol };
  'kmc/log': { params: Subject & Wanted & { log: string }; result: Log };
  'kmc/simulate': { params: Subject & Wanted & { prefix?: Prefix; steps: Move[] }; result: Execution };
}
