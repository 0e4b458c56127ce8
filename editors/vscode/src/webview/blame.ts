// Where a finding lies in the automata.

import type { Finding, Participant, Transition } from '../protocol';

const ON_A_RECEIVE = ['stuck-receiver', 'ibi-violation'];

/** The place alone does not tell: in Scribble a send and its receives are one statement. */
export function isBlamed({ location, kind }: Transition, finding: Finding | null): boolean {
  const { start } = location.range;
  return location.uri === finding?.location.uri
    && start.line === finding.location.range.start.line
    && start.character === finding.location.range.start.character
    && (kind === 'receive') === ON_A_RECEIVE.includes(finding.code);
}

/** Who waits for ever, or -1. Of several who receive in one statement, it is the one that the message is about. */
export function stuckParticipant(participants: Participant[], finding: Finding | null): number {
  if (finding?.code !== 'stuck-receiver') return -1;
  const suspects = participants.filter((it) => it.transitions?.some((transition) => isBlamed(transition, finding)));
  const stuck = suspects.length === 1 ? suspects[0] : suspects.find((it) => finding.message.startsWith(`${it.name} `));
  return stuck ? participants.indexOf(stuck) : -1;
}
