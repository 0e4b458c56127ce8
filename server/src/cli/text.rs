//! Reports for a terminal, laid out as rustc's. The text is styled; `output` strips it if need be.

use std::path::Path;

use annotate_snippets::Level;
use anstyle::Style;
use kmc_ide::analysis::Capacities;
use kmc_model::{Model, Notation};
use kmc_report::chart::{Chart, Size};
use kmc_report::text::{count, plain};
use kmc_report::{Limits, Report, Status, print, what_ran_out};
use kmc_syntax::diagnostic::{Diagnostic, Severity};
use kmc_syntax::source::{FileId, Sources};

use super::excerpt::{self, Mark};
use super::output::{BOLD, GREEN, RED, YELLOW};
use super::policy::Ruling;

/// How many related places an excerpt shows.
const MAX_MARKS: usize = 12;

/// The diagnostics, then the closing line, which names the file if it is one `among_others`.
pub fn report(sources: &Sources, model: &Model, report: &Report, among_others: bool) -> String {
    let diagnostics: String =
        report.diagnostics.iter().map(|found| diagnostic(sources, model, found)).collect();
    diagnostics + &closing(sources, model, report, among_others) + "\n"
}

/// What follows the diagnostics of a check.
pub fn ruling(sources: &Sources, model: &Model, ruling: &Ruling, among_others: bool) -> String {
    let mut text = closing(sources, model, &ruling.report, among_others);
    match ruling.expected {
        Some(_) if ruling.is_as_expected() == Some(true) => text += &format!("; {GREEN}as expected{GREEN:#}"),
        Some((expected, _)) => text += &format!("; {RED}expected {}{RED:#}", expected.as_str()),
        None => {}
    }
    if !ruling.denied.is_empty() {
        let codes: Vec<_> = ruling.denied.iter().map(|code| code.as_str()).collect();
        text += &format!("; {RED}denied: {}{RED:#}", codes.join(", "));
    }
    text + "\n"
}

fn closing(sources: &Sources, model: &Model, report: &Report, among_others: bool) -> String {
    let mut text = String::new();
    if report.omitted > 0 {
        text += &format!("{GREEN}note{GREEN:#}: {} not shown\n\n", count(report.omitted, "more diagnostic"));
    }
    let path = among_others.then(|| sources.file(FileId(0)).path.to_string_lossy());
    for prefix in path.as_deref().into_iter().chain(model.name.as_deref()) {
        text += &format!("{}: ", plain(prefix));
    }
    let style = style(report.status);
    let (status, rest) = report.summary.split_at(report.status.as_str().len());
    text + &format!("{style}{status}{style:#}{BOLD}{rest}{BOLD:#}")
}

/// In place of the report of a file that is checked only as a part of `whole`.
pub fn part(sources: &Sources, whole: &Path) -> String {
    let [part, whole] = [&sources.file(FileId(0)).path, whole].map(Path::to_string_lossy);
    format!("{}: part of {}\n", plain(&part), plain(&whole))
}

pub fn style(status: Status) -> Style {
    match status {
        Status::Safe => GREEN,
        Status::Unknown => YELLOW,
        Status::Unsafe | Status::Invalid => RED,
    }
}

/// As declarations, ready to be pasted.
pub fn capacities(model: &Model, notation: Notation, capacities: &Capacities, limits: &Limits) -> String {
    let capacities = match capacities {
        Ok(None) => return "capacities: none was found to be enough\n".into(),
        Ok(Some(capacities)) if capacities.is_empty() => return "capacities: no queue needs one\n".into(),
        Ok(Some(capacities)) => capacities,
        Err(limit) => return format!("capacities: not found, since the {}\n", what_ran_out(*limit, limits)),
    };
    let opening = match notation {
        Notation::LocalTypes => "",
        Notation::Machines | Notation::Dot => "-- kmc: ",
        Notation::Scribble | Notation::Scm => "// kmc: ",
    };
    let row = |declaration: String| {
        format!(
            "    {opening}{}
",
            plain(&declaration)
        )
    };
    format!(
        "{BOLD}capacities{BOLD:#}:\n{}{GREEN}note{GREEN:#}: These are enough to avoid blocking for ever: every send, for \
         every branch of a choice,\n      always finds room in the end. None can be lowered alone. They are not the \
         longest that\n      the queues can get.\n",
        print::capacities(model, capacities).into_iter().map(row).collect::<String>(),
    )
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
