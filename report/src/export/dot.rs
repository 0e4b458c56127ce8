//! Automata as Graphviz graphs, which read back as the same system. No colour is set, so that a viewer
//! can apply its own theme.

use kmc_checker::v2::{Action, ParticipantId, Peer, Place, TransitionId};
use kmc_model::{Model, signature};
use kmc_syntax::names::{is_blank, normal};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{nodes, state_label};
use crate::print::Declarations;
use crate::text::clip;
use crate::words::Words;

/// Graphviz cannot lay out labels of any width.
const MAX_LABEL: usize = 500;
const MAX_DECLARATION: usize = 1_500;
/// In characters, each of which may take ten bytes. Graphviz refuses a string of more than 16 KiB.
const MAX_STRING: usize = 1_500;
const STYLE: &str = r#"  graph [fontname="sans-serif"];
  node [fontname="sans-serif", fontsize=11, shape=ellipse, width=0.35, height=0.35, margin=0.04];
  edge [fontname="sans-serif", fontsize=11, arrowsize=0.7];
"#;

/// One participant, laid out as nuscr's projections are: the graph has its name, and the first node
/// is initial. In Graphviz's SVG, state 3 has the id `s3` and transition 5 the id `t5`.
///
/// Such a graph is read back as a part of the system, and has no declarations or marks. So a system
/// that is not plain is refused, with the reason.
pub fn automaton(model: &Model, participant: ParticipantId) -> Result<String, String> {
    if let Some(extension) = model.system.extensions().next() {
        let what = Words::new(model).extension(extension);
        return Err(format!(
            "A graph of one participant cannot say {what}. Write local types, or draw the whole system."
        ));
    }
    let source = model.participant(participant);
    // Here a state goes by the name of its node.
    let names: Vec<_> = source.states.iter().filter_map(|state| state.name.as_deref()).collect();
    let has_names =
        names.iter().map(|name| normal(name)).collect::<FxHashSet<_>>().len() == source.states.len();
    let node = |state: usize| if has_names { quoted(names[state]) } else { format!("s{state}") };
    let body = Writer::new(model).statements(participant, &node, "", "  ");
    Ok(format!("digraph {} {{\n{STYLE}{body}}}\n", quoted(&source.name)))
}

/// Every participant in a box of its own, and the declarations in a note.
pub fn system(model: &Model) -> String {
    let writer = Writer::new(model);
    let cluster = |id: ParticipantId| {
        let (name, prefix) = (label(&model.participant(id).name), format!("p{}_", id.0));
        let body = writer.statements(id, &|state| format!("{prefix}s{state}"), &prefix, "    ");
        let name = if name.contains(", full_label=") { format!("graph [{name}]") } else { name };
        format!("  subgraph cluster_{} {{\n    {name};\n{body}  }}\n", id.0)
    };
    let clusters: String = model.system.participants().map(cluster).collect();
    let line = |line: &String| quoted(&clip(line, MAX_DECLARATION)) + r#" + "\l""#;
    let lines: Vec<_> = writer.declarations.lines.iter().map(line).collect();
    let note = match lines.is_empty() {
        true => String::new(),
        false => format!("  declarations [shape=note, label={}];\n", lines.join(" + ")),
    };
    format!("digraph system {{\n{STYLE}{clusters}{note}}}\n")
}

struct Writer<'a> {
    words: Words<'a>,
    declarations: Declarations,
    /// By message: whether the rules for a payload would misread it, or take it for another.
    is_verbatim: Vec<bool>,
}

impl<'a> Writer<'a> {
    fn new(model: &'a Model) -> Self {
        let key = |spelling: &str| normal(&signature(spelling)).into_owned();
        let mut alike = FxHashMap::<_, usize>::default();
        model.messages.iter().for_each(|it| *alike.entry(key(it)).or_default() += 1);
        let is_verbatim = model.messages.iter().map(|it| alike[&key(it)] > 1 || !is_ordinary(it)).collect();
        Self { words: Words::new(model), declarations: crate::print::declarations(model), is_verbatim }
    }

    fn statements(
        &self,
        owner: ParticipantId,
        node: &dyn Fn(usize) -> String,
        prefix: &str,
        indent: &str,
    ) -> String {
        let (mut text, model) = (String::new(), self.words.model);
        for it in nodes(model, owner) {
            let (state, label) =
                (it.place.state.index(), label(&state_label(model, it.place, &self.declarations)));
            let initial =
                if it.is_initial { r#", penwidth=2.5, xlabel="start", class="initial""# } else { "" };
            let last = if it.is_final { ", peripheries=2" } else { "" };
            text += &format!("{indent}{} [{label}, id=\"{prefix}s{state}\"{initial}{last}];\n", node(state));
        }
        for (id, transition) in model.system.transitions_of(owner) {
            let (from, to) = (node(transition.from.index()), node(transition.to.index()));
            let (label, more) = (label(&self.step(id)), self.more(id, prefix));
            text += &format!("{indent}{from} -> {to} [{label}, id=\"{prefix}t{}\"{more}];\n", id.index);
        }
        text
    }

    fn step(&self, id: TransitionId) -> String {
        let action = self.words.action_of(id);
        // The name of a family would leave out the participant itself.
        let has_itself = action.peers().contains(&Peer::from(id.participant));
        let names =
            || action.peers().iter().map(|&it| self.words.peer_spelling(it)).collect::<Vec<_>>().join(", ");
        match action {
            Action::Close(_) if has_itself => format!("close {}", names()),
            Action::Closed(_) if has_itself => format!("{} closed", names()),
            Action::Send(_, message) => format!("{}!{}", names(), self.words.model.message(*message)),
            Action::Receive(_, message) => format!("{}?{}", names(), self.words.model.message(*message)),
            _ => self.words.notation(id),
        }
    }

    /// The attributes that say what an edge's label does not.
    fn more(&self, id: TransitionId, prefix: &str) -> String {
        let transition = self.words.model.system.transition(id);
        let is_other = |&it: &TransitionId| !matches!(self.words.action_of(it), Action::Else(_));
        match &transition.action {
            Action::Else(rivals) => {
                let branches =
                    self.words.branches(Place { participant: id.participant, state: transition.from });
                if branches.into_iter().filter(is_other).all(|it| rivals.contains(&it.index)) {
                    return String::new();
                }
                let ids: Vec<_> = rivals.iter().map(|index| format!("{prefix}t{index}")).collect();
                format!(", unless={}", quoted(&ids.join(" ")))
            }
            it if it.message().is_some_and(|it| self.is_verbatim[it.index()]) => {
                r#", class="verbatim""#.into()
            }
            _ => String::new(),
        }
    }
}

/// Whether a message is a word, and perhaps a simple payload.
fn is_ordinary(message: &str) -> bool {
    let (name, payload) = message.split_at(message.find(['(', '<']).unwrap_or(message.len()));
    let inside = payload.strip_prefix('(').and_then(|it| it.strip_suffix(')'));
    !name.starts_with(['!', '?'])
        && !name.contains(is_blank)
        && inside
            .map_or(payload.is_empty() || (payload.starts_with('<') && payload.ends_with('>')), |inside| {
                !inside.contains(['(', ')', '{'])
            })
}

/// The attribute, and after it the whole text if a picture cannot show that.
fn label(text: &str) -> String {
    match clip(text, MAX_LABEL) {
        shown if shown == text => format!("label={}", quoted(text)),
        shown => format!("label={}, full_label={}", quoted(&shown), quoted(text)),
    }
}

/// In a label Graphviz expands both backslash escapes and HTML entities.
pub fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for (count, c) in text.chars().enumerate() {
        if count > 0 && count % MAX_STRING == 0 {
            quoted += r#"" + ""#;
        }
        match c {
            '\\' | '"' => quoted.extend(['\\', c]),
            '&' => quoted += "&amp;",
            _ if c.is_control() => quoted += &format!("&#{};", c as u32),
            _ => quoted.push(c),
        }
    }
    quoted + "\""
}
