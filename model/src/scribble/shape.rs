//! The errors that show only in a whole protocol: loops with no message, and choices that are not the chooser's.

use kmc_syntax::diagnostic::{Code, Diagnostic};
use kmc_syntax::names::quote;
use rustc_hash::FxHashSet;

use super::budget::{Bounded, Budget};
use super::graph::{END, Graph, NodeId, Step};
use super::view::View;

pub(super) fn unguarded_loops(graph: &Graph) -> Vec<Diagnostic> {
    #[derive(Clone, Copy, PartialEq)]
    enum Mark {
        New,
        Open,
        Done,
    }
    let (mut marks, mut problems) = (vec![Mark::New; graph.nodes.len()], Vec::new());
    for root in 0..graph.nodes.len() {
        let mut path = Vec::from_iter((marks[root] == Mark::New).then_some((root, 0)));
        while let Some((node, taken)) = path.last_mut() {
            let (node, next) = (*node, graph.successors(*node).get(*taken));
            *taken += 1;
            marks[node] = Mark::Open;
            match next.filter(|_| graph.exchange(node).is_none()).map(|&next| (next, marks[next])) {
                Some((next, Mark::New)) => path.push((next, 0)),
                Some((_, Mark::Open)) => problems.push(unguarded(graph, &path)),
                Some((_, Mark::Done)) => {}
                None => {
                    marks[node] = Mark::Done;
                    path.pop();
                }
            }
        }
    }
    problems
}

/// The last `continue` or `do` on the path closes the loop.
fn unguarded(graph: &Graph, path: &[(NodeId, usize)]) -> Diagnostic {
    let jumps = path.iter().rev().map(|&(node, _)| &graph.nodes[node]);
    let mut written = jumps.filter(|node| !node.span.is_empty() && !matches!(node.step, Step::Label(_)));
    let span = written.next().map(|node| node.span).unwrap_or_default();
    let message = format!("{} can repeat with no message in between.", quote(graph.sources.text(span)));
    Diagnostic::error(Code::UnguardedRecursion, span, message).with_help("Send a message before it.")
}

/// Records the openings of each choice that its role makes, and gives an error for each of the others.
pub(super) fn settle_choices(graph: &mut Graph, budget: &mut Budget) -> Bounded<Vec<Diagnostic>> {
    let (mut problems, mut blamed) = (Vec::new(), FxHashSet::default());
    let mut seen_from = vec![END; graph.nodes.len()];
    for choice in 0..graph.nodes.len() {
        let Step::Choice { chooser: Some(chooser), .. } = graph.nodes[choice].step else { continue };
        let (mut firsts, mut pending) = (Vec::new(), vec![choice]);
        while let Some(node) = pending.pop() {
            budget.spend(1)?;
            if std::mem::replace(&mut seen_from[node], choice) == choice {
                continue;
            }
            match &graph.nodes[node].step {
                Step::End | Step::Join(_) | Step::Exchange(_) => firsts.push(node),
                Step::Par(par) if !par.entries.is_empty() => pending.extend(par.entry(chooser)),
                _ => pending.extend(graph.successors(node).iter().rev()),
            }
        }
        let (header, role) = (graph.nodes[choice].span, graph.quote_role(chooser));
        let foreign =
            firsts.iter().copied().find(|&node| graph.exchange(node).is_none_or(|it| it.from != chooser));
        let problem = match foreign.map(|node| graph.exchange(node)) {
            None => {
                if let Step::Choice { openings, .. } = &mut graph.nodes[choice].step {
                    *openings = firsts;
                }
                continue;
            }
            // With no message in any branch there is nothing to choose.
            Some(None) if firsts.len() == 1 => continue,
            Some(None) => {
                let message =
                    format!("A branch of this choice sends nothing, so {role} has no way to take it.");
                Diagnostic::error(Code::InvalidChoice, header, message)
            }
            Some(Some(exchange)) => {
                let sender = graph.quote_role(exchange.from);
                let message =
                    format!("{role} makes this choice, but a branch opens with a message from {sender}.");
                Diagnostic::error(Code::InvalidChoice, header, message)
                    .with_related(exchange.spans.from, format!("{sender} sends first here."))
            }
        };
        if blamed.insert(header) {
            problems.push(problem.with_help(format!("Open every branch with a message from {role}.")));
        }
    }
    Ok(problems)
}

/// A role is never made to crash. Its projection would end there, and the others take that for the crash.
pub(super) fn forced_crashes(view: &View) -> Option<Diagnostic> {
    let (graph, role) = (view.graph, view.graph.quote_role(view.role));
    let span = view.forced_crashes.iter().map(|&node| graph.nodes[node].span).min()?;
    let message = format!("{role} may not have crashed here, and has nothing else to do.");
    let help = format!("Make this a branch of a choice at {role}, beside one in which it sends.");
    Some(Diagnostic::error(Code::InvalidChoice, span, message).with_help(help))
}
