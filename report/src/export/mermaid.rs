//! Systems as Mermaid flowcharts, and executions as Mermaid sequence diagrams.

use kmc_checker::v2::{ParticipantId, Peer};
use kmc_model::Model;

use super::{nodes, state_label};
use crate::chart::{Chart, Row};
use crate::text::plain;
use crate::words::{StepKind, Words};

/// Each of these participants as an automaton in a box of its own, and the system's declarations.
pub fn system(model: &Model, participants: impl IntoIterator<Item = ParticipantId>) -> String {
    let (mut text, words) = (String::from("flowchart TB\n"), Words::new(model));
    let declarations = crate::print::declarations(model);
    for participant in participants {
        let p = format!("p{}", participant.0);
        text += &format!(
            "  subgraph {p}[\"{}\"]\n    direction TB\n",
            escaped(&model.participant(participant).name)
        );
        for node in nodes(model, participant) {
            let (id, label) = (
                format!("{p}s{}", node.place.state.0),
                escaped(&state_label(model, node.place, &declarations)),
            );
            let (open, close) = if node.is_final { ("(((", ")))") } else { ("([", "])") };
            text += &format!("    {id}{open}\"{label}\"{close}\n");
            if node.is_initial {
                text += &format!("    {p}start[\"start\"]:::start --> {id}\n");
            }
        }
        for (id, transition) in model.system.transitions_of(participant) {
            let label = escaped(&words.notation(id));
            text += &format!("    {p}s{} -->|\"{label}\"| {p}s{}\n", transition.from.0, transition.to.0);
        }
        text += "  end\n";
    }
    let lines: Vec<_> = declarations.lines.iter().map(|line| escaped(line)).collect();
    if !lines.is_empty() {
        text += &format!("  declarations[\"{}\"]\n", lines.join("<br>"));
    }
    text + "  classDef start fill:none,stroke:none\n"
}

/// Mermaid's arrows cannot slant, so a message that is not read at once gets a note where it is.
pub fn chart(chart: &Chart, most_rows: usize) -> String {
    let rows = chart.rows(most_rows);
    let lanes = chart.lanes_with_concerned(&rows);
    let mut lines = vec!["sequenceDiagram".to_owned()];
    lines.extend(
        lanes.iter().map(|&id| format!("participant {} as {}", lane(id), escaped(&chart.heading(id)))),
    );
    let (Some(first), Some(last)) = (lanes.first(), lanes.last()) else { return lines.join("") + "\n" };
    let across = |note: &str| format!("Note over {},{}: {note}", lane(*first), lane(*last));

    let mut rows = rows.iter().peekable();
    while let Some(row) = rows.next() {
        let Row::Step(position) = *row else {
            lines.extend(row.note().map(|note| across(&escaped(&note))));
            continue;
        };
        let (step, number, label) = (&chart.steps[position], position + 1, escaped(&chart.label(position)));
        let ([from, to], own) = (step.lanes().map(lane), lane(step.step.participant().into()));
        lines.push(if step.kind == StepKind::Receive && step.from.participant().is_none() {
            format!("{from}->>{to}: {number}. {label}")
        } else if step.kind == StepKind::Receive {
            format!("Note over {own}: {number}. reads {label}")
        } else if step.queue.is_none() {
            format!("Note over {own}: {number}. {label}")
        } else if let Some(fate) = chart.fate(position) {
            format!("{from}--x{to}: {number}. {label} ({fate})")
        } else if step.to.participant().is_none() {
            format!("{from}->>{to}: {number}. {label}")
        } else if rows.next_if(|next| next.step().is_some() && next.step() == step.counterpart).is_some() {
            format!("{from}->>{to}: {number}-{}. {label}", number + 1)
        } else {
            format!("{from}--){to}: {number}. {label}")
        });
        let shown = position..rows.peek().map_or(chart.steps.len(), |next| next.positions().start);
        for (position, state) in shown.filter_map(|position| Some((position, chart.arrival(position)?))) {
            let own = lane(chart.steps[position].step.participant().into());
            lines.push(format!("Note over {own}: {}", escaped(&state)));
        }
    }
    for id in lanes.iter().filter_map(|lane| lane.participant()) {
        let activity = chart.activity(id).replace('`', "");
        lines.push(format!("Note over p{}: {}", id.0, escaped(&activity)));
    }
    lines.join("\n  ") + "\n"
}

fn lane(peer: Peer) -> String {
    match peer {
        Peer::Participant(id) => format!("p{}", id.0),
        Peer::Queue(id) => format!("q{}", id.0),
    }
}

/// Mermaid reads Markdown, HTML, icons and formulas in labels, so all but a few signs become codes.
fn escaped(text: &str) -> String {
    let text: Vec<char> = plain(text).chars().collect();
    let is_letter = |i: usize| text.get(i).is_some_and(|c| c.is_alphanumeric());
    let spell = |(i, &c): (usize, &char)| match c {
        _ if is_letter(i) => c.to_string(),
        ' ' | '!' | '?' | ',' => c.to_string(),
        '_' | '-' if i > 0 && is_letter(i - 1) && is_letter(i + 1) => c.to_string(),
        _ => format!("#{};", u32::from(c)),
    };
    text.iter().enumerate().map(spell).collect()
}
