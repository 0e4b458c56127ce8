//! nuscr's pragmas, such as `(*# RefinementTypes, NestedProtocols #*)`.

use kmc_syntax::diagnostic::{Code, Diagnostic, Severity};
use kmc_syntax::names::{closest, is_blank, quote};
use kmc_syntax::problems::Problems;
use kmc_syntax::scribble::Parse;
use kmc_syntax::source::Span;

/// Teatrino's. It turns the ordinary label `crash` into the detection of a crash.
const CRASHES: &str = "ErrorHandlingCrashBranch";
/// These only switch on syntax that is dealt with where it is used, or change what nuscr prints.
const HARMLESS: [&str; 9] = [
    "GuardedUniqueness",
    "NestedProtocols",
    "PrintUsage",
    "ReceiverValidateRefinements",
    "RefinementTypes",
    "SenderValidateRefinements",
    "ShowPragmas",
    "ValidateRefinementProgress",
    "ValidateRefinementSatisfiability",
];

pub(super) fn has_crashes(parse: &Parse) -> bool {
    parse.comments().iter().flat_map(|&it| names(&parse.text()[it.range()], it)).any(|it| it.0 == CRASHES)
}

/// Warns of pragmas that mean nothing here.
pub(super) fn check(text: &str, comments: &[Span], problems: &mut Problems) {
    for (name, span) in comments.iter().flat_map(|&comment| names(&text[comment.range()], comment)) {
        if name != CRASHES && !HARMLESS.contains(&name) {
            let meant = closest(name, HARMLESS.into_iter().chain([CRASHES]));
            let hint = meant.map(|meant| format!(" Did you mean {}?", quote(meant))).unwrap_or_default();
            let message = format!("The pragma {} is not known, so it is ignored.{hint}", quote(name));
            problems.push(Diagnostic::new(Code::UnsupportedFeature, Severity::Warning, span, message));
        }
    }
}

/// The names in a comment, if it is a pragma. Each may have a value after a colon.
fn names(comment: &str, span: Span) -> impl Iterator<Item = (&str, Span)> {
    let body = comment.strip_prefix("(*#").and_then(|rest| rest.strip_suffix("*)")).unwrap_or_default();
    let settings = body.split(',').map(|setting| setting.split(':').next().unwrap_or_default());
    let words = settings.flat_map(|names| names.split(|c| is_blank(c) || c == '#'));
    words.filter(|name| !name.is_empty()).map(move |name| {
        let start = name.as_ptr() as usize - comment.as_ptr() as usize;
        (name, span.part(start..start + name.len()))
    })
}

#[cfg(test)]
mod tests {
    use crate::read_text;

    const TWO: &str = "global protocol P(role A, role B) { m() from A to B; }
                       global protocol Q(role A, role B) { m() from A to B; }";

    fn problems(pragma: &str) -> Vec<Vec<String>> {
        let lowered = read_text("a.nuscr", &format!("{pragma}\n{TWO}"));
        let word = |it: &kmc_syntax::diagnostic::Diagnostic| {
            format!("{:?} {} at {}", it.severity, it.code.as_str(), lowered.sources.text(it.span))
        };
        lowered.models.iter().map(|model| model.problems.iter().map(word).collect()).collect()
    }

    #[test]
    fn the_crash_pragma_holds_for_every_protocol() {
        for pragma in ["(*# ErrorHandlingCrashBranch #*)", "(*#ShowPragmas,ErrorHandlingCrashBranch:on#*)"] {
            let models = read_text(
                "a.nuscr",
                &format!(
                    "{pragma}
{TWO}"
                ),
            )
            .models;
            assert!(
                models.iter().all(|it| it.problems.is_empty() && it.system.unreliable.len() == 1),
                "{pragma}"
            );
        }
    }

    #[test]
    fn only_an_unknown_pragma_gets_a_warning() {
        assert_eq!(problems("(*# RefinementTypes, Timed #*)")[0], ["Warning unsupported-feature at Timed"]);
        assert!(problems("(* ErrorHandlingCrashBranch *) (*#####*)").concat().is_empty());
    }
}
