//! Sends that can be repeated for ever with no read in between, such as a retry or a heartbeat.
//!
//! The search takes them last. Each one starts a new message on its way round the system, and while
//! the last is still under way that gives a tail to every queue that it passes.

use crate::declared::tables::Tables;
use crate::step::Effect;

/// By move: whether it is a send after which its owner can go on for ever without reading.
pub(super) fn pumps(tables: &Tables) -> Vec<bool> {
    let mut is_pump = vec![false; tables.moves.len()];
    for (participant, automaton) in tables.system.automata.iter().enumerate() {
        let states = automaton.states as usize;
        let (mut ways_on, mut sources) = (vec![0_u32; states], vec![Vec::new(); states]);
        for step in tables.moves_of(participant).map(|id| tables.step(id)) {
            if !matches!(step.effect, Effect::Receive(..)) {
                ways_on[step.from as usize] += 1;
                sources[step.to as usize].push(step.from as usize);
            }
        }
        let mut halts: Vec<_> = (0..states).filter(|&state| ways_on[state] == 0).collect();
        while let Some(state) = halts.pop() {
            for &source in &sources[state] {
                ways_on[source] -= 1;
                halts.extend((ways_on[source] == 0).then_some(source));
            }
        }
        for id in tables.moves_of(participant) {
            is_pump[id as usize] = tables.step(id).is_send() && ways_on[tables.step(id).to as usize] > 0;
        }
    }
    is_pump
}
