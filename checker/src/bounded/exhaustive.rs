//! How much room a safe system needs: enough that each branch of a state that reads nothing can find
//! room before its sender moves. That is the paper's k-exhaustivity.

use std::ops::RangeInclusive;

use super::growth;
use super::walk::{Sequence, Walk};
use crate::budget::{Budget, Limit};
use crate::declared::reduction::{Reduction, Sets};
use crate::declared::tables::{Firing, MoveId, Tables, View};
use crate::declared::witness::Execution;
use crate::effort::{Effort, Stop};
use crate::outcome::{Finding, Outcome, Problem};
use crate::step::{Automata, Effect, Storage};
use crate::storage::{Layout, Node, Unpacked};
use crate::system::{Place, Queue, System};
use crate::task::lower_capacities;

/// The look near an earlier jam gets one part in this many of the effort.
const NEAR_SHARE: u64 = 128;

/// A sender that never finds room in a link unless it moves.
#[derive(Clone, Copy)]
struct Jam {
    node: Node,
    sender: usize,
    link: u32,
}

struct Search<'a> {
    walk: Walk<'a>,
    /// By move: the link of a send that counts.
    waits_in: Vec<Option<u32>>,
}

impl<'a> Search<'a> {
    fn new(
        reduction: &'a Reduction<'a>,
        bound: impl Fn(usize) -> u32,
        sequence: Sequence,
        effort: &mut Effort<'a>,
    ) -> Result<Self, Stop> {
        let (tables, mut waits_in) = (reduction.tables, vec![None; reduction.tables.moves.len()]);
        for (participant, automaton) in tables.system.automata.iter().enumerate() {
            let mut reads = vec![false; automaton.states as usize];
            automaton.transitions.iter().for_each(|it| reads[it.from.index()] |= it.action.is_receive());
            for id in tables.moves_of(participant).filter(|&id| !reads[tables.step(id).from as usize]) {
                if let Effect::Send(link, _) = tables.effect(id) {
                    waits_in[id as usize] = Some(link).filter(|&link| !tables.discipline(link).lossy);
                }
            }
        }
        Ok(Self { walk: Walk::new(reduction, bound, sequence, effort)?, waits_in })
    }

    /// The links in which the bound alone keeps a send of the participant waiting.
    fn full_links(&self, words: &[u64], sender: usize) -> Vec<u32> {
        let at = self.walk.layout.of(words);
        let view = View::new(self.walk.tables, &at);
        let waits = |&id: &MoveId| view.can_take(id) && Sets::overflow(view, Firing::Take(id)).is_some();
        let mut links: Vec<_> =
            view.branches(sender).filter(waits).filter_map(|id| self.waits_in[id as usize]).collect();
        links.dedup();
        links
    }

    fn finds_room(
        &mut self,
        words: &[u64],
        sender: usize,
        link: u32,
        effort: &mut Effort,
    ) -> Result<bool, Stop> {
        let readers = self.walk.tables.takers(link);
        let has_room = |_, layout: &Layout, after: &[u64]| layout.has_room(after, link);
        self.walk.can_reach(words, (&readers, Some(sender)), has_room, effort)
    }

    /// At the node that is to be looked at `again`, or at one that has not been.
    fn first_jam(&mut self, mut again: Option<Node>, effort: &mut Effort) -> Result<Option<Jam>, Stop> {
        while let Some(node) = again.take().map_or_else(|| self.walk.next(effort), |node| Ok(Some(node)))? {
            let words = self.walk.store.get(node).to_vec();
            for sender in 0..self.walk.tables.participants() {
                for link in self.full_links(&words, sender) {
                    if !self.finds_room(&words, sender, link, effort)? {
                        return Ok(Some(Jam { node, sender, link }));
                    }
                }
            }
        }
        Ok(None)
    }

    fn finding(&mut self, Jam { node, sender, link }: Jam, bound: u32, budget: &Budget) -> Finding {
        let (tables, mut effort) = (self.walk.tables, Effort::new(budget, budget.tuning.room_effort / 8));
        let fits = |at: &Unpacked| {
            let mut queues = at.queues.iter().zip(&tables.links);
            queues.all(|(queue, link)| !link.is_unbounded() || queue.len() <= bound as usize)
        };
        let execution = Execution::new(tables, self.walk.path(node)).shortened(|at| {
            fits(at) && {
                let words = self.walk.layout.pack(at);
                self.full_links(&words, sender).contains(&link)
                    && self.finds_room(&words, sender, link, &mut effort) == Ok(false)
            }
        });
        let (end, words) = (&execution.end, self.walk.layout.pack(&execution.end));
        let (sender, full): (Place, _) = (end.place(sender), self.full_links(&words, sender));
        let sends = tables.system.leaving(sender).filter(|(_, it)| it.action.is_send());
        let sends: Vec<_> =
            sends.filter_map(|(id, _)| Some((id, tables.link_of(tables.system.queue(id)?)))).collect();
        let mut blocked: Vec<_> = sends.iter().filter(|(_, other)| full.contains(other)).collect();
        blocked.sort_by_key(|&&(_, other)| other != link);
        let blocked = blocked.into_iter().map(|&(id, _)| id).collect();
        let others_fit = sends.iter().any(|(_, other)| !full.contains(other));
        let mut finding =
            Finding::new(Problem::NoRoom { bound, sender, blocked, others_fit }, execution.replay().trace);
        finding.repeats = growth::find(
            tables,
            &execution.firings,
            link,
            &mut Effort::new(budget, budget.tuning.room_effort / 8),
        );
        finding
    }

    /// The queue of a jam, and those of any others that a little more search finds.
    fn jammed_queues(mut self, first: Jam, budget: &Budget) -> Vec<Queue> {
        let (mut effort, mut queues, mut next) =
            (Effort::new(budget, budget.tuning.room_effort / 32), Vec::new(), Some(first));
        while let Some(Jam { node, link, .. }) = next {
            queues.push(self.walk.tables.links[link as usize].queue);
            self.waits_in.iter_mut().for_each(|it| _ = it.take_if(|other| *other == link));
            next = self.first_jam(Some(node), &mut effort).ok().flatten();
        }
        queues.sort_unstable();
        queues
    }
}

/// A jam at one bound mostly lies a few steps after the one at the bound before, to which `earlier` leads.
fn jam_at<'a>(
    reduction: &'a Reduction<'a>,
    bound: u32,
    earlier: Option<&[Firing]>,
    effort: &mut Effort<'a>,
) -> Result<Option<(Search<'a>, Jam)>, Stop> {
    let search = |sequence, path: &[Firing], effort: &mut Effort<'a>| {
        let mut search = Search::new(reduction, |_| bound, sequence, effort)?;
        search.walk.skip_to(path, effort)?;
        Ok(search.first_jam(None, effort)?.map(|jam| (search, jam)))
    };
    let near =
        earlier.map(|path| effort.lend(NEAR_SHARE, |effort| search(Sequence::NearestFirst, path, effort)));
    match near.transpose()?.flatten().flatten() {
        Some(found) => Ok(Some(found)),
        None => search(Sequence::DeepestFirst, &[], effort),
    }
}

/// Gives a safe outcome the least of `bounds` at which the system is exhaustive.
pub(crate) fn settle_bound(
    system: &System,
    outcome: &mut Outcome,
    bounds: RangeInclusive<u32>,
    budget: &Budget,
) {
    outcome.bound = outcome.closes_at.map(|enough| enough.max(*bounds.start()));
    let lower = *bounds.start()..=outcome.bound.map_or(*bounds.end(), |enough| enough - 1);
    if lower.is_empty() {
        return;
    }
    let tables = Tables::new(system);
    let reduction = Reduction::new(&tables, budget.tuning);
    let (mut effort, mut last) = (Effort::new(budget, budget.tuning.room_effort), None);
    for bound in lower {
        let earlier = last.as_ref().map(|(search, jam, _): &(Search, Jam, _)| search.walk.path(jam.node));
        match jam_at(&reduction, bound, earlier.as_deref(), &mut effort) {
            Ok(None) => return outcome.bound = Some(bound),
            Ok(Some((search, jam))) => last = Some((search, jam, bound)),
            Err(_) => {
                outcome.is_bound_unsettled = true;
                break;
            }
        }
    }
    if let Some((mut search, jam, bound)) = last.filter(|_| outcome.bound.is_none()) {
        outcome.findings.insert(0, search.finding(jam, bound, budget));
        outcome.unbounded = search.jammed_queues(jam, budget);
    }
}

/// Lengths at which the system is exhaustive and that `accepts`, none of which can be lowered alone.
/// `None` if no one length among `bounds` will do for all queues. Each search gets `effort`.
pub(crate) fn capacities(
    system: &System,
    bounds: RangeInclusive<u32>,
    accepts: impl Fn(&[(Queue, u32)]) -> Result<bool, Limit>,
    effort: u64,
    budget: &Budget,
) -> Result<Option<Vec<(Queue, u32)>>, Limit> {
    let tables = Tables::new(system);
    let reduction = Reduction::new(&tables, budget.tuning);
    let mut links: Vec<_> =
        (0..tables.links.len()).filter(|&link| tables.links[link].is_unbounded()).collect();
    let named = |links: &[usize], rooms: &[u32]| -> Vec<_> {
        links.iter().map(|&it| (tables.links[it].queue, rooms[it])).collect()
    };
    let all = links.clone();
    let exhaustive = |rooms: &[u32]| -> Result<Option<Walk>, Limit> {
        let mut effort = Effort::new(budget, effort);
        let searched = Search::new(&reduction, |link| rooms[link], Sequence::DeepestFirst, &mut effort)
            .and_then(|mut search| Ok(search.first_jam(None, &mut effort)?.is_none().then_some(search.walk)));
        match searched {
            Ok(Some(walk)) => Ok(accepts(&named(&all, rooms))?.then_some(walk)),
            Ok(None) | Err(Stop::Spent) => Ok(None),
            Err(Stop::Limit(limit)) => Err(limit),
        }
    };
    for bound in bounds {
        let uniform = vec![bound; tables.links.len()];
        let Some(walk) = exhaustive(&uniform)? else { continue };
        let is_used = |link, node| Storage::<Tables>::length(&walk.layout.of(walk.store.get(node)), link) > 0;
        links.retain(|&link| (0..walk.store.len()).any(|node| is_used(link as u32, node)));
        drop(walk);
        let least = lower_capacities(uniform, &links, |rooms| Ok(exhaustive(rooms)?.is_some()))?;
        return Ok(Some(named(&links, &least)));
    }
    Ok(None)
}
