//! What became of the logs, for a terminal.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Snippet};
use kmc_checker::v2::replay;
use kmc_ide::log::{Finding, Kind, Outcome, Verdict};
use kmc_report::text::{clip, count, pad, plain, width};
use kmc_syntax::diagnostic::Related;

use super::Subject;
use crate::cli::excerpt::{self, Mark};
use crate::cli::output::{BOLD, GREEN, RED, YELLOW};

/// How many places of the model an excerpt shows.
const MAX_MARKS: usize = 12;
/// How much of a log's line is shown.
const LINE_COLUMNS: usize = 120;

pub fn report(subject: Subject, outcome: &Outcome) -> String {
    let mut text = outcome.finding.as_ref().map(|it| finding(subject, it)).unwrap_or_default();
    text.extend(outcome.untaken.as_ref().map(|untaken| coverage(subject, untaken)));
    let verdict = outcome.verdict();
    let (style, rest) = match (verdict, &outcome.finding) {
        (_, None) => (GREEN, outcome.extent()),
        (Verdict::Unreadable, _) => return text.trim_end().to_owned() + "\n",
        (_, Some(it)) => {
            let style = if verdict == Verdict::Unknown { YELLOW } else { RED };
            let within =
                it.conversation.as_ref().map(|name| format!(", in conversation `{}`", clip(name, 80)));
            let word = if it.kind == Kind::Incomplete && it.origin.line > 0 { "after" } else { "at" };
            (style, format!("{word} {}{}", place(subject, it.origin), within.unwrap_or_default()))
        }
    };
    text + &format!("{style}{}{style:#}{BOLD}: {rest}{BOLD:#}\n", verdict.as_str())
}

fn place(subject: Subject, origin: replay::Origin) -> String {
    let name = plain(&subject.logs[origin.log as usize]);
    if origin.line == 0 { format!("the end of {name}") } else { format!("{name}:{}", origin.line) }
}

fn finding(subject: Subject, finding: &Finding) -> String {
    let (explanation, line) = (&finding.explanation, finding.origin.line as usize);
    let level = if let Kind::Limit(_) = finding.kind { Level::WARNING } else { Level::ERROR };
    let mut group = Group::with_title(level.primary_title(plain(&explanation.message)));
    let path = plain(&subject.logs[finding.origin.log as usize]);
    group = match &finding.text {
        Some(text) if !text.is_empty() => {
            let shown = clip(text, LINE_COLUMNS);
            let label = (finding.kind == Kind::Incomplete).then_some("the last event");
            let mark = AnnotationKind::Primary.span(0..shown.len()).label(label);
            group.element(Snippet::source(shown).path(path).line_start(line).annotation(mark))
        }
        _ if line > 0 => group.element(Origin::path(path).line(line)),
        _ => group.element(Origin::path(path)),
    };
    let marks = explanation.related.iter().take(MAX_MARKS);
    let marks = marks.map(|it| Mark { span: it.span, label: Some(&it.message), is_primary: false });
    group = group.elements(excerpt::elements(&subject.lowered.sources, marks.collect()));
    group = group.elements(explanation.help.iter().map(|help| Level::HELP.message(plain(help))));
    let mut text = excerpt::render(group) + "\n";
    if !finding.before.is_empty() {
        let which = if finding.kind == Kind::Incomplete { "the last steps" } else { "the steps before it" };
        text += &format!("{GREEN}note{GREEN:#}: {which}\n");
        text += &table(
            finding.before.iter().map(|(origin, it)| (place(subject, *origin), &*it.sentence)).collect(),
        );
    }
    text + "\n"
}

fn coverage(subject: Subject, untaken: &[Related]) -> String {
    if untaken.is_empty() {
        return format!("{BOLD}coverage{BOLD:#}: every branch was taken\n");
    }
    let place = |branch: &Related| {
        let file = subject.lowered.sources.file(branch.span.file);
        let (line, column) = file.line_column(branch.span.start);
        format!("{}:{line}:{column}", plain(&file.path.to_string_lossy()))
    };
    let which = if untaken.len() == 1 { "1 branch".into() } else { count(untaken.len(), "branche") };
    let rows = untaken.iter().map(|it| (place(it), &*it.message)).collect();
    format!("{BOLD}coverage{BOLD:#}: {which} that no log took\n{}", table(rows))
}

fn table(rows: Vec<(String, &str)>) -> String {
    let columns = rows.iter().map(|row| width(&row.0)).max().unwrap_or(0);
    rows.iter().map(|(place, what)| format!("    {}  {what}\n", pad(place, columns))).collect()
}
