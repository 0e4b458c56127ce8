//! Reports for a terminal, laid out as rustc's. The text is styled; `output` strips it if need be.

use annotate_snippets::Level;

use super::excerpt::{self, Mark};
use super::output::{BOLD, GREEN, RED, YELLOW};
use crate::diagnostic::{Diagnostic, Severity};
use crate::model::Model;
use crate::report::chart::{Chart, Size};
use crate::report::text::{count, plain};
use crate::report::{Report, Status};
use crate::source::{FileId, Sources};

/// How many related places an excerpt shows.
const MAX_MARKS: usize = 12;

/// The diagnostics, then the closing line, which names the file if it is one `among_others`.
pub fn report(sources: &Sources, model: &Model, report: &Report, among_others: bool) -> String {
    let mut text: String = report.diagnostics.iter().map(|found| diagnostic(sources, model, found)).collect();
    if report.omitted > 0 {
        text += &format!("{GREEN}note{GREEN:#}: {} not shown\n\n", count(report.omitted, "more diagnostic"));
    }
    let path = among_others.then(|| sources.file(FileId(0)).path.to_string_lossy());
    for prefix in path.as_deref().into_iter().chain(model.name.as_deref()) {
        text += &format!("{}: ", plain(prefix));
    }
    let style = match report.status {
        Status::Safe => GREEN,
        Status::Unknown => YELLOW,
        Status::Unsafe | Status::Invalid => RED,
    };
    let (status, rest) = report.summary.split_at(report.status.as_str().len());
    text + &format!("{style}{status}{style:#}{BOLD}{rest}{BOLD:#}\n")
}

/// Ends with an empty line.
pub fn diagnostic(sources: &Sources, model: &Model, diagnostic: &Diagnostic) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Information => Level::INFO,
        Severity::Hint => Level::HELP.with_name("hint"),
    };
    let primary = Mark { span: diagnostic.span, label: diagnostic.label.as_deref(), is_primary: true };
    let (related, hidden) = diagnostic.related.split_at(diagnostic.related.len().min(MAX_MARKS));
    let related =
        related.iter().map(|note| Mark { span: note.span, label: Some(&note.message), is_primary: false });

    let title = level.primary_title(plain(&diagnostic.message)).id(diagnostic.code.as_str());
    let mut group =
        title.elements(excerpt::elements(sources, std::iter::once(primary).chain(related).collect()));
    if !hidden.is_empty() {
        let note = format!("`--format json` lists {}", count(hidden.len(), "more related place"));
        group = group.element(Level::NOTE.message(note));
    }
    group = group.elements(diagnostic.help.iter().map(|help| Level::HELP.message(plain(help))));
    let mut text = excerpt::render(group) + "\n";

    if let Some(chart) = Chart::new(model, diagnostic) {
        text += &format!("{GREEN}note{GREEN:#}: how it happens\n{}", indented(&chart));
    }
    text + "\n"
}

pub fn indented(chart: &Chart) -> String {
    chart
        .text(Size::default())
        .lines()
        .map(|line| format!("    {line}").trim_end().to_owned() + "\n")
        .collect()
}
