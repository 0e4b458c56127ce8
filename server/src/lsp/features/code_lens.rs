//! A lens above each system says where its check stands.

use kmc_syntax::diagnostic::Severity;
use kmc_syntax::source::FileId;
use lsp_types::{CodeLens, Command, Range, Url};

use super::{assertions, small_size};
use crate::lsp::checking::results::{Checked, Phase};
use crate::lsp::commands::arguments::InSystem;
use crate::lsp::commands::{self, command};
use crate::lsp::context::Context;
use crate::lsp::snapshot::file_name;
use crate::lsp::status;

pub fn lenses(cx: &Context) -> Vec<CodeLens> {
    let mut lenses = of_systems(cx);
    lenses.extend(cx.verdict_view().into_iter().flat_map(|view| assertions::lenses(cx, view)));
    lenses.extend(cx.verdict_view().into_iter().flat_map(|view| small_size::lenses(cx, view)));
    lenses
}

fn of_systems(cx: &Context) -> Vec<CodeLens> {
    let Some(results) = &cx.results else { return Vec::new() };
    if let Some(whole) = status::whole_for(results, &cx.includers) {
        let title = status::line_of_part(whole);
        return vec![lens(
            cx,
            status::anchor_of_part(results),
            title,
            &whole.snapshot.uri,
            0,
            &whole.systems[0],
        )];
    }
    let own = |(system, it): (usize, &Checked)| {
        let title = status::line(it) + &elsewhere(cx, it).unwrap_or_default();
        lens(cx, it.anchor, title, &cx.snapshot.uri, system, it)
    };
    results.systems.iter().enumerate().map(own).collect()
}

/// Where to look, if no error is in this document.
fn elsewhere(cx: &Context, checked: &Checked) -> Option<String> {
    let errors = checked.report.diagnostics.iter().filter(|it| it.severity == Severity::Error);
    let file = errors.map(|it| it.span.file).min().filter(|&file| file != FileId(0))?;
    Some(format!(" · see {}", file_name(cx.snapshot.uri_of(file))))
}

fn lens(cx: &Context, range: Range, title: String, uri: &Url, system: usize, checked: &Checked) -> CodeLens {
    CodeLens { range, command: Some(on_system(cx, title, uri, system, checked)), data: None }
}

/// What a click does where there is no execution to show.
pub fn on_system(cx: &Context, title: String, uri: &Url, system: usize, checked: &Checked) -> Command {
    let name = match checked.phase {
        _ if cx.abilities.panel => commands::SHOW_PANEL,
        Phase::Checking { .. } => commands::CANCEL,
        Phase::Unsaved | Phase::Done => commands::CHECK,
    };
    command(title, name, uri, InSystem::whole(system))
}
