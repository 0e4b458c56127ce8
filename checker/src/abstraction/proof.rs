//! One attempt at a proof: a reduced search of the abstract graph, widened until every debt is won.

use std::collections::BTreeMap;

use super::Precision;
use super::game::Game;
use super::graph::Graph;
use super::pumps::pumps;
use crate::declared::reduction::{Reduction, Sets};
use crate::declared::tables::{Firing, Goal, View};
use crate::effort::{Effort, Stop};
use crate::outcome::Stats;
use crate::step::{Automata, Effect};
use crate::storage::Node;
use crate::system::Claim;
use crate::tuning::Rule;

/// No execution has a fault, unless it is that a `reachable` never holds.
pub(super) struct Proved {
    pub stats: Stats,
    /// By move. No execution takes one that is false.
    pub may_fire: Vec<bool>,
    /// By assertion. No execution satisfies the condition of one that is false.
    pub may_hold: Vec<bool>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Debt {
    Goal(Goal),
    /// The participant need not move, but can move or crash, so the search must get round to it.
    Turn(usize),
}

struct Attempt<'a> {
    reduction: &'a Reduction<'a>,
    graph: Graph<'a>,
    sets: Sets<'a>,
    is_pump: Vec<bool>,
    /// By node and participant: whether its steps are edges there.
    is_expanded: Vec<Vec<bool>>,
    /// The nodes that owe each.
    debts: BTreeMap<Debt, Vec<Node>>,
    may_hold: Vec<bool>,
}

/// `None` proves nothing.
pub(super) fn prove<'a>(
    reduction: &'a Reduction<'a>,
    precision: Precision,
    effort: &mut Effort<'a>,
) -> Result<Option<Proved>, Stop> {
    let tables = reduction.tables;
    let mut attempt = Attempt {
        reduction,
        graph: Graph::new(reduction, precision, &tables.initial(), effort)?,
        sets: Sets::new(reduction),
        is_pump: pumps(tables),
        is_expanded: Vec::new(),
        debts: BTreeMap::new(),
        may_hold: vec![false; tables.system.assertions.len()],
    };
    while attempt.explore(effort)? {
        let lost = attempt.lost(effort)?;
        if lost.is_empty() {
            return Ok(Some(attempt.proved()));
        } else if !attempt.widen(&lost, effort)? {
            break;
        }
    }
    Ok(None)
}

impl Attempt<'_> {
    /// Until neither the nodes nor a history grows. False as soon as the game cannot be won.
    fn explore(&mut self, effort: &mut Effort) -> Result<bool, Stop> {
        loop {
            let node = self.is_expanded.len() as Node;
            if node == self.graph.nodes() {
                match self.graph.refill(effort)? {
                    true => continue,
                    false => return Ok(true),
                }
            }
            self.is_expanded.push(vec![false; self.graph.tables.participants()]);
            effort.spend((self.graph.tables.participants() + self.graph.tables.links.len()) / 4)?;
            let Some(seeds) = self.examine(node) else { return Ok(false) };
            if !self.expand(node, &seeds, effort)? {
                return Ok(false);
            }
        }
    }

    /// Notes what a new node owes, and chooses whom to expand. `None` if it has lost for certain.
    fn examine(&mut self, node: Node) -> Option<Vec<usize>> {
        let (tables, at) = (self.graph.tables, self.graph.at(node));
        let (view, everyone) = (View::new(tables, &at), 0..tables.participants());
        for (may_hold, assertion) in self.may_hold.iter_mut().zip(&tables.system.assertions) {
            *may_hold |= view.satisfies(&assertion.condition);
            if *may_hold && assertion.claim == Claim::Never {
                return None;
            }
        }
        let goals = view.owed_goals();
        let is_refused =
            |&goal: &Goal| self.reduction.owners(view, goal).is_empty() && matches!(goal, Goal::Read(..));
        if everyone.clone().any(|it| view.is_at_fault(it)) || goals.iter().any(is_refused) {
            return None;
        }
        let can_act = |it| view.can_crash(it) || view.branches(it).any(|id| view.is_possible(id));
        let turns = everyone.clone().filter(|&it| !view.owes_move(it) && can_act(it)).map(Debt::Turn);
        for debt in goals.iter().copied().map(Debt::Goal).chain(turns) {
            self.debts.entry(debt).or_default().push(node);
        }
        // The set that lengthens queues least keeps tails to the queues that need them.
        self.sets.forget();
        let mut best = None;
        for seed in everyone.clone() {
            if self.sets.offer(view, seed) == Default::default() {
                continue;
            }
            let (offer, mut pumps, mut longest) = (self.sets.close(view, &[seed]), false, 0);
            self.sets.each_firing(view, |firing| {
                if let Firing::Take(id) = firing
                    && let Effect::Send(link, _) = tables.effect(id)
                    && tables.links[link as usize].is_unbounded()
                {
                    pumps |= self.is_pump[id as usize];
                    longest = longest.max(self.graph.length(node, link) + 1);
                }
            });
            let cost = (offer.overflows, pumps, longest, offer.steps, seed);
            best = Some(best.map_or(cost, |best| cost.min(best)));
            if cost <= (false, false, 0, 1, seed) {
                break;
            }
        }
        match best {
            Some((.., seed)) => Some(vec![seed]),
            None => goals.iter().all(|it| matches!(it, Goal::Condition(_))).then(|| everyone.collect()),
        }
    }

    /// Adds the stubborn set of `seeds` to those expanded at a node. False if a step has no room.
    fn expand(&mut self, node: Node, seeds: &[usize], effort: &mut Effort) -> Result<bool, Stop> {
        let (at, mut firings) = (self.graph.at(node), Vec::new());
        let view = View::new(self.graph.tables, &at);
        self.sets.forget();
        self.sets.close(view, seeds);
        for member in self.sets.members() {
            if !std::mem::replace(&mut self.is_expanded[node as usize][member], true) {
                view.branches(member).for_each(|id| view.each_firing(id, |firing| firings.push(firing)));
                firings.extend(view.can_crash(member).then_some(Firing::Crash(member as u32)));
            }
        }
        for firing in firings {
            if !self.graph.follow(node, firing, effort)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Each debt that is not won, with the node that owes it.
    fn lost(&self, effort: &mut Effort) -> Result<Vec<(Debt, Node)>, Stop> {
        let (graph, tables) = (&self.graph, self.graph.tables);
        let (game, mut lost) = (Game::new(graph), Vec::new());
        for (&debt, nodes) in &self.debts {
            let is_met_at = |node: Node| match debt {
                Debt::Turn(participant) => self.is_expanded[node as usize][participant],
                Debt::Goal(goal) => View::new(tables, &graph.at(node)).meets(goal),
            };
            let mut won: Vec<_> = (0..graph.nodes()).map(is_met_at).collect();
            if let Debt::Goal(goal) = debt {
                graph
                    .edges
                    .iter()
                    .for_each(|edge| won[edge.source as usize] |= goal.is_met_by(tables, edge.firing));
            }
            let mut is_owed = vec![false; won.len()];
            nodes.iter().for_each(|&node| is_owed[node as usize] = true);
            let won = game.play(won, &is_owed, effort)?;
            lost.extend(nodes.iter().filter(|&&node| !won[node as usize]).map(|&node| (debt, node)));
        }
        Ok(lost)
    }

    /// A debt may be lost only because someone was ignored. Expands its owners where it is lost, or
    /// failing that everyone. False if nobody is left.
    fn widen(&mut self, lost: &[(Debt, Node)], effort: &mut Effort) -> Result<bool, Stop> {
        let (tables, edges) = (self.graph.tables, self.graph.edges.len());
        let mut has_widened = false;
        for is_for_everyone in [false, true] {
            for &(debt, node) in lost {
                let seeds = match debt {
                    _ if is_for_everyone => (0..tables.participants()).collect(),
                    Debt::Turn(participant) => vec![participant],
                    Debt::Goal(goal) => self.reduction.owners(View::new(tables, &self.graph.at(node)), goal),
                };
                effort.spend(1)?;
                if seeds.iter().all(|&seed| self.is_expanded[node as usize][seed]) {
                    continue;
                }
                has_widened |= matches!(debt, Debt::Turn(_));
                if effort.budget.tuning.without == Some(Rule::Widening) {
                    // Takes the debt for won, where it should find out.
                    self.debts.entry(debt).or_default().retain(|&other| other != node);
                    has_widened = true;
                } else if !self.expand(node, &seeds, effort)? {
                    return Ok(false);
                }
            }
            if has_widened || self.graph.edges.len() > edges {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn proved(self) -> Proved {
        let (graph, mut may_fire) = (&self.graph, vec![false; self.graph.tables.moves.len()]);
        graph
            .edges
            .iter()
            .flat_map(|edge| edge.firing.branches())
            .for_each(|id| may_fire[id as usize] = true);
        let transitions = graph.edges.iter().map(|edge| edge.outcomes.len() as u64).sum();
        Proved {
            stats: Stats { states: graph.nodes().into(), transitions },
            may_fire,
            may_hold: self.may_hold,
        }
    }
}
