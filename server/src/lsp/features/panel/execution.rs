//! An execution and the configuration that it ends in, as JSON.

use serde_json::{Value, json};

use super::{action, merged};
use crate::export::svg;
use crate::lsp::context::Context;
use crate::lsp::snapshot::Snapshot;
use crate::report::chart::{Chart, Size};

const QUEUE_COLUMNS: usize = 60;
/// The chart goes into a window of its own, so it can be longer than a hover's.
const CHART: Size = Size { width: 100, rows: 500 };

pub fn execution(cx: &Context, snapshot: &Snapshot, system: usize, chart: &Chart) -> Value {
    let steps = chart.steps.iter().enumerate().map(|(position, step)| {
        let more =
            json!({"counterpart": step.counterpart, "queue": chart.queue_text(position, QUEUE_COLUMNS)});
        merged(json!(action(snapshot, &chart.words, step.transition)), more)
    });
    let mut answer = json!({
        "uri": snapshot.uri,
        "version": snapshot.version,
        "system": system,
        "participants": chart.words.model.participants.iter().map(|it| it.name.as_str()).collect::<Value>(),
        "chart": chart.text(CHART),
        "svg": svg::chart(chart, &cx.theme, CHART.rows),
    });
    (answer["steps"], answer["end"]) = (steps.collect(), end(snapshot, chart));
    answer
}

fn end(snapshot: &Snapshot, Chart { words, end, .. }: &Chart) -> Value {
    let model = words.model;
    let places = || model.system.participants().map(|participant| end.place(participant));
    let states = places().map(|place| {
        let text = format!("{} {}", words.subject(place.participant), words.activity(place));
        json!({"state": place.state.0, "location": snapshot.location(model.state(place).span), "text": text})
    });
    let queues = end.queues().map(|(channel, sends)| {
        let messages: Value = sends.iter().map(|&send| words.spelling(send)).collect();
        json!({"from": channel.from.0, "to": channel.to.0, "messages": messages})
    });
    let enabled = end.enabled(&model.system);
    let outcome = if !enabled.is_empty() {
        "running"
    } else if end.queues().next().is_none() && places().all(|place| words.branches(place).is_empty()) {
        "finished"
    } else {
        "stuck"
    };
    json!({
        "states": states.collect::<Value>(),
        "queues": queues.collect::<Value>(),
        "enabled": enabled.into_iter().map(|id| action(snapshot, words, id)).collect::<Vec<_>>(),
        "outcome": outcome,
    })
}
