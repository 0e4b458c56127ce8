//! A system as one global protocol: [`machine`]s -> [`synthesis`] -> a [`graph`] -> its [`blocks`] -> Scribble.
//!
//! None of those steps is trusted. The text is read and projected as any Scribble file is, and is given
//! out only if [`projection`] finds that it has the system's automata.

mod blocks;
mod effort;
mod graph;
mod interleaving;
mod machine;
mod names;
mod obstacle;
mod picture;
mod projection;
mod scribble;
mod synthesis;
#[cfg(test)]
mod tests;

use kmc_checker::v2::{Extension, StateKind};
use kmc_model::{Lowered, Model};
use kmc_report::text::plain;
use kmc_report::words::Words;
use kmc_syntax::source::FileId;

use crate::analysis::Analysis;
use effort::Effort;
use machine::Machine;
use names::Names;
use obstacle::{Attempt, Hitch};
pub use obstacle::{Kind, Obstacle};
use synthesis::Order;

#[derive(Debug)]
pub struct Choreography {
    pub scribble: String,
    /// The same protocol as a flowchart, for Graphviz.
    pub dot: String,
    /// What the system has and the protocol has not, in sentences. The text opens with them too.
    pub omissions: Vec<String>,
}

/// The name of the opened file, as a title for its protocol.
pub fn title(lowered: &Lowered) -> String {
    let stem = lowered.sources.file(FileId(0)).path.file_stem().unwrap_or_default().to_string_lossy();
    stem.trim_start_matches("<stdin>").to_owned()
}

/// For a valid model. The protocol is called `title` unless the model has a name.
pub fn choreography(model: &Model, title: &str, analysis: &Analysis) -> Result<Choreography, Obstacle> {
    let words = Words::new(model);
    let attempt = |order| attempt(&words, title, order, analysis);
    let result = match attempt(Order::Story) {
        // That order can keep a sender waiting for ever behind a loop of others.
        Err(Hitch::Missing(_) | Hitch::Unproved(_)) => attempt(Order::InTurn),
        result => result,
    };
    result.map_err(|hitch| hitch.explain(&words, &analysis.limits))
}

fn attempt(words: &Words, title: &str, order: Order, analysis: &Analysis) -> Attempt<Choreography> {
    let (model, effort) = (words.model, Effort::new(analysis.budget()));
    let is_beyond = |extension: &Extension| match *extension {
        Extension::Action(_) => true,
        Extension::State(place) => words.state_kind(place) != StateKind::Idle,
        _ => false,
    };
    if let Some(extension) = model.system.extensions().find(is_beyond) {
        return Err(Hitch::CannotSay(extension));
    }
    let machines = model.system.participants().map(|id| Machine::new(&model.system, id, &effort));
    let machines = machines.collect::<Attempt<Vec<_>>>()?;
    let graph = synthesis::synthesise(&machines, order, &effort)?;
    let protocols = blocks::protocols(&graph, &effort)?;
    let names = Names::new(model, title);
    let text = scribble::write(model, &machines, &graph, &protocols, &names, &effort)?;
    let left_out = projection::compare(model, &machines, &names, &text, analysis, &effort)?;
    let omissions = left_out.sentences(words);
    // A sentence starts with words of our own and has no line break, so it stays a comment.
    let notes: String = omissions.iter().map(|it| format!("// {}\n", plain(it))).collect();
    Ok(Choreography { scribble: notes + &text, dot: picture::draw(model, &graph), omissions })
}
