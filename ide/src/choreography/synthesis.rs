//! Runs the system with each message read as it is sent. In each configuration one sender has its turn, with
//! all its branches, so the configurations and their steps are a global graph.

use kmc_checker::v2::{Direction, ParticipantId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::effort::{Effort, STORED};
use super::graph::{Branch, Graph, Node, NodeId};
use super::interleaving::{Ending, Scene};
use super::machine::{At, Label, Machine, Move};
use super::obstacle::{Attempt, Hitch};

/// Of `par` inside `par`.
const MAX_DEPTH: usize = 16;

/// Whose turn it is, where several could send.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    /// As one would tell it: follow the last message, and finish a round before the next starts.
    Story,
    /// Round the table, so that nobody waits for ever.
    InTurn,
}

pub(super) fn synthesise(machines: &[Machine], order: Order, effort: &Effort) -> Attempt<Graph> {
    let members: Vec<_> = (0..machines.len() as u32).map(ParticipantId).collect();
    let states: Vec<_> = machines.iter().map(|it| it.initial).collect();
    let scene = Scene { machines, members: &members, hubs: &[], states: &states };
    let mut synthesis = Synthesis { order, effort, nodes: Vec::new() };
    synthesis.last_block(scene, 0)?;
    Ok(Graph { nodes: synthesis.nodes })
}

struct Synthesis<'a> {
    order: Order,
    effort: &'a Effort,
    nodes: Vec<Node>,
}

/// A sender all of whose branches are awaited.
struct Offer<'a> {
    sender: ParticipantId,
    /// Each send, and the states of the members after it is read.
    branches: Vec<(&'a Move, Vec<At>)>,
    /// Those of the sender and its readers who may be hubs.
    hubs: Vec<ParticipantId>,
}

/// The blocks of a `par`, and the states of the members after it, if anything can follow.
type Fork = (Vec<NodeId>, Option<Vec<At>>);

enum Task {
    /// With the reader and the sender of the message before.
    Enter(NodeId, Vec<At>, Option<[ParticipantId; 2]>),
    Leave(NodeId, Vec<(ParticipantId, At)>),
}

/// The depth-first walk of one block.
#[derive(Default)]
struct Walk {
    /// By the members' states, and for [`Order::InTurn`] the last sender.
    known: FxHashMap<(Vec<At>, Option<ParticipantId>), NodeId>,
    tasks: Vec<Task>,
    /// The nodes on the way here, and the states from which their senders sent.
    path: FxHashSet<NodeId>,
    sent: FxHashSet<(ParticipantId, At)>,
}

impl Synthesis<'_> {
    /// A block after which its members do nothing more.
    fn last_block(&mut self, scene: Scene, depth: usize) -> Attempt<NodeId> {
        let (start, exits) = self.block(scene, true, depth)?;
        exits.iter().find_map(|states| standstill(Scene { states, ..scene })).map_or(Ok(start), Err)
    }

    /// Its first node, and the configurations in which nobody can send.
    fn block(&mut self, whole: Scene, is_last: bool, depth: usize) -> Attempt<(NodeId, Vec<Vec<At>>)> {
        let (mut walk, mut exits) = (Walk::default(), Vec::new());
        let start = self.node(&mut walk, whole.states.to_vec(), None)?;
        while let Some(task) = walk.tasks.pop() {
            let (id, states, last) = match task {
                Task::Enter(id, states, last) => (id, states, last),
                Task::Leave(id, sent) => {
                    walk.path.remove(&id);
                    sent.iter().for_each(|it| _ = walk.sent.remove(it));
                    continue;
                }
            };
            walk.path.insert(id);
            let scene = Scene { states: &states, ..whole };
            let offers = self.offers(scene)?;
            let chosen = offers.iter().min_by_key(|offer| self.rank(scene, offer, &walk, last));
            let fork = if depth < MAX_DEPTH { self.fork(scene, chosen, is_last, depth + 1)? } else { None };
            let senders = match fork {
                Some(_) => offers.iter().filter(|it| !it.hubs.is_empty()).collect(),
                None => Vec::from_iter(chosen),
            };
            let sent = senders.iter().map(|it| (it.sender, scene.at(it.sender)));
            let sent = sent.filter(|&it| walk.sent.insert(it)).collect();
            walk.tasks.push(Task::Leave(id, sent));
            let first_task = walk.tasks.len();
            if let Some((blocks, after)) = fork {
                let next = after.map(|states| self.node(&mut walk, states, last)).transpose()?;
                self.nodes[id] = Node::Par { blocks, next };
            } else if let Some(&Offer { sender, ref branches, .. }) = chosen {
                let reader = scene.state(branches[0].0.label.partner).source;
                let branches = branches.iter().map(|(send, states)| {
                    let Label { partner: to, message, .. } = send.label;
                    Ok(Branch {
                        to,
                        message,
                        next: self.node(&mut walk, states.clone(), Some([to, sender]))?,
                    })
                });
                let branches = branches.collect::<Attempt<_>>()?;
                self.nodes[id] = Node::Send { sender: scene.state(sender).source, reader, branches };
            } else {
                exits.push(states.clone());
            }
            walk.tasks[first_task..].reverse();
        }
        Ok((start, exits))
    }

    fn node(
        &mut self,
        walk: &mut Walk,
        states: Vec<At>,
        last: Option<[ParticipantId; 2]>,
    ) -> Attempt<NodeId> {
        let key = (states, last.filter(|_| self.order == Order::InTurn).map(|[_, sender]| sender));
        if let Some(&known) = walk.known.get(&key) {
            return Ok(known);
        }
        self.effort.spend(4 * (STORED + key.0.len()))?;
        let id = self.nodes.len();
        self.nodes.push(Node::End);
        walk.tasks.push(Task::Enter(id, key.0.clone(), last));
        walk.known.insert(key, id);
        Ok(id)
    }

    fn offers<'a>(&self, scene: Scene<'a>) -> Attempt<Vec<Offer<'a>>> {
        let mut offers = Vec::new();
        'senders: for (position, &sender) in scene.members.iter().enumerate() {
            let (mut branches, mut involved) = (Vec::new(), vec![sender]);
            self.effort.spend(1 + scene.state(sender).moves.len())?;
            for send in scene.moves(sender).filter(|it| it.is_send()) {
                let Some(reader) = scene.position(send.label.partner) else { continue 'senders };
                self.effort.spend(scene.states.len() + scene.state(send.label.partner).moves.len())?;
                let receive = match reads(scene, sender, send)[..] {
                    [] => continue 'senders,
                    [only] => only,
                    [first, ..] => return Err(Hitch::Undetermined(first.source)),
                };
                let mut states = scene.states.to_vec();
                (states[position], states[reader]) = (send.to, receive.to);
                branches.push((send, states));
                involved.push(send.label.partner);
            }
            involved.sort_unstable();
            involved.dedup();
            if !branches.is_empty() {
                involved.retain(|&it| scene.may_interleave(it));
                offers.push(Offer { sender, branches, hubs: involved });
            }
        }
        Ok(offers)
    }

    /// The least has its turn.
    fn rank(&self, scene: Scene, offer: &Offer, walk: &Walk, last: Option<[ParticipantId; 2]>) -> [bool; 7] {
        if self.order == Order::InTurn {
            return [last.is_some_and(|[_, sender]| offer.sender <= sender); 7];
        }
        let target = match &offer.branches[..] {
            [(_, states)] => walk.known.get(&(states.clone(), None)),
            _ => None,
        };
        let closes_loop = target.is_some_and(|it| walk.path.contains(it));
        let starts_again = !closes_loop && walk.sent.contains(&(offer.sender, scene.at(offer.sender)));
        // What needs no choice comes before one, where it is written once.
        let (waits_for_rivals, is_choice) = (!offer.hubs.is_empty(), offer.branches.len() > 1);
        let [has_not_read, has_not_sent] = [0, 1].map(|side| last.is_none_or(|it| it[side] != offer.sender));
        [starts_again, closes_loop, waits_for_rivals, is_choice, target.is_none(), has_not_read, has_not_sent]
    }

    /// A `par` that starts here, in place of the `chosen` offer.
    fn fork(
        &mut self,
        scene: Scene,
        chosen: Option<&Offer>,
        is_last: bool,
        depth: usize,
    ) -> Attempt<Option<Fork>> {
        if is_last && let Some(blocks) = self.separate(scene, depth)? {
            return Ok(Some((blocks, None)));
        }
        let anyone = || scene.members.iter().copied().filter(|&it| scene.may_interleave(it)).collect();
        for hub in chosen.map_or_else(anyone, |offer| offer.hubs.clone()) {
            let mut partners: Vec<_> = scene.moves(hub).map(|it| vec![it.label.partner]).collect();
            partners.sort_unstable();
            partners.dedup();
            partners.retain(|it| scene.position(it[0]).is_some());
            let groups = scene.groups(Some(hub), self.effort)?;
            for (groups, is_last) in [(groups, is_last), (partners, false)] {
                let known = self.nodes.len();
                match self.around(scene, hub, &groups, is_last, depth) {
                    Ok(Some(fork)) => return Ok(Some(fork)),
                    Ok(None) | Err(Hitch::NotAwaited { .. } | Hitch::NeverServed(_)) => {
                        self.nodes.truncate(known)
                    }
                    Err(hitch) => return Err(hitch),
                }
            }
        }
        Ok(None)
    }

    /// A block for each group that talks to no other again. Those that only run to their end need none.
    fn separate(&mut self, scene: Scene, depth: usize) -> Attempt<Option<Vec<NodeId>>> {
        let (mut groups, loners): (Vec<_>, Vec<_>) =
            scene.groups(None, self.effort)?.into_iter().partition(|it| it.len() > 1);
        if groups.iter().filter(|it| it.iter().any(|&it| !scene.state(it).is_straight)).count() < 2 {
            return Ok(None);
        }
        if let Some(hitch) = loners.iter().find_map(|it| waiting(scene, it[0])) {
            return Err(hitch);
        }
        let blocks = groups.iter_mut().map(|members| {
            let states: Vec<_> = members.iter().map(|&it| scene.at(it)).collect();
            self.last_block(Scene { members, states: &states, ..scene }, depth)
        });
        blocks.collect::<Attempt<_>>().map(Some)
    }

    /// A block for the hub's conversation with each group. With `is_last`, the groups hold everyone else.
    fn around(
        &mut self,
        scene: Scene,
        hub: ParticipantId,
        groups: &[Vec<ParticipantId>],
        is_last: bool,
        depth: usize,
    ) -> Attempt<Option<Fork>> {
        let is_addressed = |group: &&Vec<_>| scene.moves(hub).any(|it| group.contains(&it.label.partner));
        self.effort.spend(scene.members.len() * scene.state(hub).moves.len())?;
        if groups.iter().filter(is_addressed).count() < 2 {
            return Ok(None);
        }
        let end = match scene.shuffle(hub, groups, self.effort)? {
            Some(Ending::At(end)) if !is_last || scene.moves_at(hub, end).next().is_some() => Some(end),
            Some(_) if is_last => None,
            _ => return Ok(None),
        };
        let (hubs, mut blocks, mut after) =
            ([scene.hubs, &[hub]].concat(), Vec::new(), scene.states.to_vec());
        for group in groups.iter().filter(|it| end.is_none() || is_addressed(it)) {
            let mut members = [group, &[hub][..]].concat();
            members.sort_unstable();
            let states: Vec<_> = members.iter().map(|&it| scene.at(it)).collect();
            let part = Scene { members: &members, hubs: &hubs, states: &states, ..scene };
            let Some(end) = end else {
                blocks.push(self.last_block(part, depth)?);
                continue;
            };
            let (start, mut exits) = self.block(part, false, depth)?;
            exits.dedup();
            let [states] = &exits[..] else { return Ok(None) };
            if (Scene { states, ..part }).moves(hub).next().is_some() {
                return Ok(None);
            }
            for (&member, &state) in members.iter().zip(states) {
                after[scene.position(member).expect("it is a member")] =
                    if member == hub { end } else { state };
            }
            blocks.push(start);
        }
        blocks.retain(|&it| !matches!(self.nodes[it], Node::End));
        Ok(Some((blocks, end.map(|_| after))))
    }
}

/// The moves by which a send is read at once.
fn reads<'a>(scene: Scene<'a>, sender: ParticipantId, send: &Move) -> Vec<&'a Move> {
    let wanted = Label { direction: Direction::Receive, partner: sender, ..send.label };
    let reader = Some(send.label.partner).filter(|&it| it != sender && scene.position(it).is_some());
    reader.into_iter().flat_map(|it| scene.moves(it)).filter(|it| it.label == wanted).collect()
}

/// Why a member that never moves again is not at rest.
fn waiting(scene: Scene, member: ParticipantId) -> Option<Hitch> {
    let unread = scene.moves(member).find(|it| it.is_send() && reads(scene, member, it).is_empty());
    let hitch = unread.map_or(Hitch::NeverServed(scene.state(member).source), |send| {
        let reader = scene.position(send.label.partner).map(|_| scene.state(send.label.partner).source);
        Hitch::NotAwaited { send: send.source, reader }
    });
    (!scene.is_at_rest(member)).then_some(hitch)
}

/// What is most to blame, if a configuration in which nobody can send is no proper end.
fn standstill(scene: Scene) -> Option<Hitch> {
    let remoteness = |hitch: &Hitch| match *hitch {
        Hitch::NotAwaited { send, reader: Some(reader) } => {
            let mut moves = scene.moves(reader.participant).peekable();
            let has_ended = moves.peek().is_none();
            usize::from(!has_ended && moves.all(|it| it.label.partner != send.participant))
        }
        Hitch::NotAwaited { .. } => 0,
        _ => 2,
    };
    scene.members.iter().filter_map(|&it| waiting(scene, it)).min_by_key(remoteness)
}
