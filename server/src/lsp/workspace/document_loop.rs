//! Each document has one loop, which turns its latest input into published results.

use std::sync::Arc;
use std::time::Instant;

use kmc_model::Language;
use kmc_report::Status;
use kmc_syntax::diagnostic::Severity;
use tokio::sync::watch;
use tokio::time::sleep_until;

use super::Workspace;
use crate::lsp::checking::Latest;
use crate::lsp::checking::input::Input;
use crate::lsp::checking::results::{Checked, Phase, Results};
use crate::lsp::checking::search::Shared;
use crate::lsp::checking::session::{GRACE, Session};
use crate::lsp::convert::{self, FileDiagnostics};
use crate::lsp::progress::Progress;
use crate::lsp::publish::{DocumentId, Said};
use crate::lsp::settings::Abilities;
use crate::lsp::{crash, status};

/// A text up to this size is lowered at once, to learn whether a running search is still of use.
/// A larger one would keep a useless search alive too long, and is lowered after the debounce.
const LOWERED_AT_ONCE: usize = 64 << 10;

/// Runs until the sender of the input is dropped, which cancels the document's searches.
pub async fn run(
    workspace: Arc<Workspace>,
    id: DocumentId,
    mut inputs: watch::Receiver<Input>,
    latest: watch::Sender<Latest>,
) {
    let (uri, pool) = (inputs.borrow().snapshot.uri.clone(), workspace.pool.clone());
    let shared = Arc::new(Shared::new(uri, pool));
    let mut session = Session::new(shared.clone());
    let (mut shown, mut published, mut progress): (Latest, Latest, _) = (None, None, Progress::default());
    loop {
        let (input, now) = (inputs.borrow_and_update().clone(), Instant::now());
        let due = input.due;
        if now < due && input.snapshot.text.len() > LOWERED_AT_ONCE {
            session.abandon();
        } else {
            let (before, abilities) = (published.clone(), workspace.abilities());
            let step = tokio::task::spawn_blocking(move || {
                let step = step(&mut session, &input, now, before.as_deref(), &abilities);
                (session, step)
            });
            let Ok((returned, (results, diagnostics))) = step.await else { return };
            session = returned;
            // No handler can run between this test and the publishing.
            if inputs.has_changed().is_ok_and(|has_changed| !has_changed) {
                latest.send_replace(Some(results.clone()));
                if let Some(diagnostics) = diagnostics {
                    workspace.publish(id, &results, diagnostics);
                    published = Some(results.clone());
                }
                progress.follow(&workspace, &results);
                if results.is_steady && results.is_due {
                    status::announce(&workspace, &results, shown.replace(results.clone()).as_deref());
                    workspace.tell();
                }
            }
        }
        let alarm = if now < due { due } else { due + GRACE };
        tokio::select! {
            changed = inputs.changed() => if changed.is_err() { return },
            () = shared.news.notified() => {}
            () = sleep_until(alarm.into()), if now < alarm => {}
        }
    }
}

/// The results, with their diagnostics if those should replace what was last published.
fn step(
    session: &mut Session,
    input: &Input,
    now: Instant,
    published: Option<&Results>,
    abilities: &Abilities,
) -> (Arc<Results>, Option<Vec<Said>>) {
    let worded = |results: Results| {
        let publishes =
            results.is_steady && results.is_due && published.is_none_or(|it| replaces(&results, it));
        let diagnostics = publishes.then(|| match input.snapshot.language {
            Language::Dot => Vec::new(),
            _ => Said::all(
                &input.snapshot,
                convert::all_diagnostics(&results, abilities, input.settings.list_steps),
            ),
        });
        (Arc::new(results), diagnostics)
    };
    crash::contain(|| worded(session.advance(input, now))).unwrap_or_else(|failure| {
        session.abandon();
        let diagnostics =
            Said::all(&input.snapshot, vec![FileDiagnostics::failure(&input.snapshot, &failure)]);
        (Arc::new(Results::new(input, vec![Checked::failed(failure)])), Some(diagnostics))
    })
}

fn replaces(new: &Results, published: &Results) -> bool {
    // Until a save, the editor keeps the last search's marks and moves them with the text. Only
    // an error that needs no search, as it comes or goes, is worth losing them for.
    let is_unsaved = new.systems.iter().any(|system| system.phase == Phase::Unsaved);
    let has_marks = |Checked { report, .. }: &Checked| {
        let was_searched = matches!(report.status, Status::Safe | Status::Unsafe) || report.ran_out.is_some();
        was_searched && !report.diagnostics.is_empty()
    };
    if is_unsaved
        && published.systems.iter().any(has_marks)
        && new.parts == published.parts
        && errors_of_text(new).eq(errors_of_text(published))
    {
        return false;
    }
    let differs =
        |(a, b): (&Checked, &Checked)| !Arc::ptr_eq(&a.report, &b.report) || !a.has_small_fault_of(b);
    new.input.epoch != published.input.epoch || new.systems.iter().zip(&published.systems).any(differs)
}

fn errors_of_text(results: &Results) -> impl Iterator<Item = &str> {
    let invalid = results.systems.iter().filter(|system| system.report.status == Status::Invalid);
    let diagnostics = invalid.flat_map(|system| &system.report.diagnostics);
    diagnostics.filter(|found| found.severity == Severity::Error).map(|found| found.message.as_str())
}
