//! A lens above each system says where its check stands.

use lsp_types::{CodeLens, Range, Url};
use serde_json::json;

use crate::lsp::checking::results::{Checked, Phase};
use crate::lsp::commands::{self, command};
use crate::lsp::context::Context;
use crate::lsp::status;

pub fn lenses(cx: &Context) -> Vec<CodeLens> {
    let Some(results) = &cx.results else { return Vec::new() };
    if let Some(whole) = status::whole_for(results, &cx.includers) {
        let title = status::line_of_part(whole);
        return vec![lens(cx, results.systems[0].anchor, title, &whole.snapshot.uri, 0, &whole.systems[0])];
    }
    let own =
        |(system, it): (usize, &Checked)| lens(cx, it.anchor, status::line(it), &cx.snapshot.uri, system, it);
    results.systems.iter().enumerate().map(own).collect()
}

fn lens(cx: &Context, range: Range, title: String, uri: &Url, system: usize, checked: &Checked) -> CodeLens {
    let name = match checked.phase {
        _ if cx.abilities.panel => commands::SHOW_PANEL,
        Phase::Checking { .. } => commands::CANCEL,
        Phase::Unsaved | Phase::Done => commands::CHECK,
    };
    CodeLens { range, command: Some(command(title, name, uri, json!({"system": system}))), data: None }
}
