//! Hides a warning by writing `-- kmc: allow CODE`.

use kmc_model::Language;
use kmc_model::Lowered;
use kmc_syntax::diagnostic::{Diagnostic, Edit, Fix, Severity};
use kmc_syntax::source::FileId;

use crate::document::{Document, language};

/// A graph has no directives, so the file that includes it speaks for it.
pub(super) fn fix(lowered: &Lowered, diagnostic: &Diagnostic) -> Option<Fix> {
    if diagnostic.severity == Severity::Error || !diagnostic.code.can_be_allowed() {
        return None;
    }
    let file = [diagnostic.span.file, FileId(0)]
        .into_iter()
        .find(|&file| language(lowered, file) != Language::Dot)?;
    let mark = lowered.notation.comment();
    let (document, code) = (Document::new(lowered, file), diagnostic.code.as_str());
    let start = document.start();
    let edit = Edit {
        span: document.span(start, start),
        text: format!("{mark} kmc: allow {code}{}", document.newline()),
    };
    Some(Fix { title: format!("Allow `{code}` in this file"), edits: vec![edit] })
}

#[cfg(test)]
mod tests {
    use crate::fixes;
    use crate::fixture::{Fixture, trials};
    use kmc_report::Status;
    use kmc_syntax::diagnostic::Code;

    const RACE: &str = "A: C!a; end\r\nB: C!b; end\r\nC: {A$0?a; B?b; end, B?b; A?a; end}";

    fn codes(text: &str) -> (Status, Vec<Code>) {
        let report = Fixture::new(text).reports().remove(0);
        (report.status, report.diagnostics.iter().map(|it| it.code).collect())
    }

    #[test]
    fn the_fix_hides_the_warning_and_leaves_the_verdict() {
        assert_eq!(codes(RACE), (Status::Safe, vec![Code::IbiViolation]));
        let fixture = Fixture::new(RACE);
        let report = &fixture.reports()[0];
        let last = fixes::at(fixture.subject(report), fixture.cursor, &trials()).pop().unwrap();
        let after = fixture.after(&last.fix.edits);
        assert!(after.starts_with("-- kmc: allow ibi-violation\r\nA:") && !last.is_preferred);
        assert_eq!(codes(&after), (Status::Safe, vec![]));
    }

    #[test]
    fn an_error_is_never_hidden() {
        let unread = "-- kmc: allow unsafe-queue\nA: B!m; end\nB: end";
        assert_eq!(codes(unread), (Status::Unsafe, vec![Code::UnsafeQueue, Code::Syntax]));
        assert_eq!(
            codes("-- kmc: allow syntax\nA: B!"),
            (Status::Invalid, vec![Code::UnknownParticipant, Code::Syntax])
        );
    }

    #[test]
    fn an_included_file_speaks_only_for_itself() {
        let allow = "-- kmc: allow ibi-violation\n";
        assert_eq!(codes(&format!("-- kmc: include b.kmc\n//- b.kmc\n{allow}{RACE}")).1, []);
        assert_eq!(codes(&format!("{allow}-- kmc: include b.kmc\n//- b.kmc\n{RACE}")).1, []);
        assert_eq!(
            codes(&format!("-- kmc: include b.kmc\n{RACE}\n//- b.kmc\n{allow}D: end")).1,
            [Code::IbiViolation]
        );
    }
}
