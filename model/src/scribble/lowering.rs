//! A model for each protocol of the opened file.

use std::sync::Arc;

use kmc_checker::v2::{System, Unreliable};
use kmc_syntax::diagnostic::{Diagnostic, Severity};
use kmc_syntax::problems::Problems;
use kmc_syntax::source::{Sources, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::budget::{Bounded, Budget, STORED};
use super::graph::Predecessors;
use super::index::Home;
use super::marks::Asked;
use super::names::Names;
use super::project::Projection;
use super::protocols::Protocol;
use super::unfold::Findings;
use super::view::View;
use super::{ambiguity, connections, marks, shape, unfold, unused, weave};
use crate::{Feature, Model};

pub(super) struct Lowering<'t> {
    pub sources: &'t Sources,
    pub protocols: &'t [Protocol],
    pub names: &'t Names<'t>,
    /// For each protocol, the problems that it has whoever uses it.
    pub written: Vec<Vec<Diagnostic>>,
    pub ignored: &'t [Feature],
    pub asked: Asked<'t>,
    /// By a protocol's anchor, where each mark of its model is defined.
    pub marks: FxHashMap<Span, Vec<Span>>,
    pub budget: Budget,
}

impl Lowering<'_> {
    /// An `aux` protocol gets a model only if it has errors that no other would show. A module with
    /// nothing to check gets one with no participants.
    pub fn models(&mut self, shared: &[Diagnostic]) -> (Vec<Model>, Vec<Home>) {
        let (protocols, opened) = (self.protocols, &self.names.modules[0]);
        let (mut models, mut first_user) = (vec![None; protocols.len()], vec![None; protocols.len()]);
        for root in opened.protocols.clone().filter(|&root| !protocols[root].aux) {
            let (model, findings) = self.model(root);
            findings.used.iter().for_each(|&used| first_user[used] = first_user[used].or(Some(root)));
            models[root] = Some(model);
        }
        let is_faulted = models.iter().all(Option::is_none) && shared.iter().any(is_error);
        let (mut kept, mut positions) = (Vec::new(), Vec::new());
        for (position, (protocol, model)) in protocols.iter().zip(models).enumerate() {
            let problems = &self.written[position];
            let unseen = first_user[position].is_none() && !problems.is_empty();
            let stands_in = opened.protocols.contains(&position) && (unseen || (is_faulted && position == 0));
            let model =
                model.or_else(|| stands_in.then(|| Model { problems: problems.clone(), ..Model::default() }));
            positions.push(model.is_some().then_some(kept.len() as u32));
            let name = protocol.name.map(|name| self.sources.text(name).to_owned());
            kept.extend(model.map(|mut model| {
                model.protocols.insert(0, protocol.span);
                Model { name, anchor: protocol.anchor(), ..model }
            }));
        }
        if kept.is_empty() {
            let anchor = opened.anchor().unwrap_or_default();
            kept.push(Model { anchor, protocols: vec![anchor], ..Model::default() });
        }
        // What concerns the whole file is said once.
        kept[0].problems.extend_from_slice(shared);
        kept[0].problems.sort_by_key(|problem| problem.span);
        let home = |(position, user): (usize, Option<usize>)| {
            let model = positions[position].or(user.and_then(|user| positions[user])).unwrap_or(0);
            Home { model, own: positions[position].is_some() }
        };
        (kept, first_user.into_iter().enumerate().map(home).collect())
    }

    fn model(&mut self, root: usize) -> (Model, Findings) {
        let (protocols, mut model, mut findings) = (self.protocols, Model::default(), Findings::default());
        findings.used.insert(root);
        self.budget.start_protocol();
        if let Err(limit) = self.project(root, &mut model, &mut findings) {
            findings.problems.push(limit.at(protocols[root].anchor()));
        }
        let (mut problems, mut seen) = (Problems::default(), FxHashSet::default());
        let inherited = findings.used.iter().flat_map(|&used| &self.written[used]);
        for problem in inherited.chain(&findings.problems) {
            if !problems.is_full() && seen.insert((problem.span, &problem.message)) {
                problems.push(problem.clone());
            }
        }
        // Their copies count too, though only the next protocol can be refused for them.
        let _ = self.budget.spend(seen.len() * STORED * STORED);
        model.protocols.extend(findings.used.iter().filter(|&&it| it != root).map(|&it| protocols[it].span));
        model.protocols.sort();
        let is_used = |feature: &Feature| {
            findings.used.iter().any(|&used| protocols[used].ignorable.iter().any(|it| it.0 == *feature))
        };
        model.ignored =
            Feature::ALL.into_iter().filter(|it| self.ignored.contains(it)).filter(is_used).collect();
        model.has_signatures = true;
        model.has_crash_branches = protocols[root].has_crashes;
        (Model { problems: problems.finish(), ..model }, findings)
    }

    fn project(&mut self, root: usize, model: &mut Model, findings: &mut Findings) -> Bounded<()> {
        let budget = &mut self.budget;
        let mut graph = unfold::unfold(self.sources, self.protocols, self.names, root, budget, findings)?;
        let inherited = findings.used.iter().any(|&used| self.written[used].iter().any(is_error));
        // This needs the blocks that only disconnect, which the rest must not take for a way through a `par`.
        let misconnected = match !inherited && findings.problems.is_empty() {
            true => connections::errors(&graph, self.protocols[root].is_explicit, budget),
            false => Ok(Vec::new()),
        };
        weave::drop_empty_blocks(&mut graph);
        // With a statement left out, the rest may look wrong in ways that it is not.
        let mut add_errors = |errors: Vec<Diagnostic>| {
            if !inherited && findings.problems.is_empty() {
                findings.problems = errors;
            }
            !inherited && findings.problems.is_empty()
        };
        add_errors(shape::unguarded_loops(&graph));
        if add_errors(shape::settle_choices(&mut graph, budget)?) {
            add_errors(misconnected?);
        }
        let woven = weave::weave(&mut graph, &self.asked, budget)?;
        let (predecessors, mut projections) = (Predecessors::new(&graph), Vec::new());
        for role in graph.role_ids() {
            budget.spend(graph.nodes.len())?;
            projections.push(Projection::new(View::new(&graph, &predecessors, role), budget)?);
        }
        let (automata, participants) = projections.iter().map(Projection::lower).unzip();
        let mut system = System::new(automata);
        let unreliable: Vec<_> =
            graph.role_ids().filter(|it| !graph.players[it.index()].is_reliable).collect();
        system.unreliable.extend((!unreliable.is_empty()).then(|| Unreliable::new(unreliable, None)));
        (model.system, model.participants) = (Arc::new(system), participants);
        model.messages.clone_from(&graph.messages.names);
        model.pars = graph.pars().map(|(id, _)| graph.nodes[id].span).collect();
        model.pars.sort_unstable();
        if !self.asked.is_empty() {
            let definitions = marks::mark(model, &graph, &projections, &self.asked, budget)?;
            self.marks.insert(self.protocols[root].anchor(), definitions);
        }
        add_errors(projections.iter().filter_map(|it| shape::forced_crashes(&it.view)).collect());
        if add_errors(Vec::from_iter(unused::unchecked(&graph, &projections, &woven.reached))) {
            findings.problems.extend(woven.warnings);
            findings.problems.extend(ambiguity::warnings(&graph, &projections, budget)?);
            findings.problems.extend(unused::statements(&graph, &predecessors, &projections, budget)?);
            findings.problems.extend(unused::roles(&graph));
        }
        Ok(())
    }
}

fn is_error(problem: &Diagnostic) -> bool {
    problem.severity == Severity::Error
}
