//! Work-done progress for a check that lasts.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use kmc_report::text::thousands;
use lsp_types::request::WorkDoneProgressCreate;
use lsp_types::*;
use tokio::sync::watch;

use super::checking::results::{Phase, Results};
use super::snapshot::file_name;
use super::workspace::Workspace;

/// Dropping it ends the progress.
#[derive(Default)]
pub struct Progress(Option<watch::Sender<String>>);

impl Progress {
    /// A search that is only queued shows none, or fifty open files would show fifty.
    pub fn follow(&mut self, workspace: &Arc<Workspace>, results: &Results) {
        let message = results.systems.iter().find_map(|system| match system.phase {
            Phase::Checking { bound, states: Some(states) } => {
                let bound = bound.map(|bound| format!("bound {bound}"));
                let states = (states > 0).then(|| format!("{} configurations", thousands(states)));
                Some(bound.into_iter().chain(states).collect::<Vec<_>>().join(", "))
            }
            _ => None,
        });
        match (message, &self.0) {
            (None, _) => self.0 = None,
            (Some(message), Some(shown)) => drop(shown.send_replace(message)),
            (Some(message), None) if results.is_steady && workspace.abilities().progress => {
                let (sender, messages) = watch::channel(message);
                tokio::spawn(show(workspace.clone(), results.snapshot.uri.clone(), messages));
                self.0 = Some(sender);
            }
            (Some(_), None) => {}
        }
    }
}

/// The document whose check a token stands for.
pub fn document_of(token: &ProgressToken) -> Option<Url> {
    let ProgressToken::String(token) = token else { return None };
    Url::parse(token.split_once(' ')?.1).ok()
}

async fn show(workspace: Arc<Workspace>, uri: Url, mut messages: watch::Receiver<String>) {
    static TOKENS: AtomicU64 = AtomicU64::new(0);
    let token = ProgressToken::String(format!("{} {uri}", TOKENS.fetch_add(1, Ordering::Relaxed)));
    let create = WorkDoneProgressCreateParams { token: token.clone() };
    if workspace.client.send_request::<WorkDoneProgressCreate>(create).await.is_err() {
        return;
    }
    let send = |progress| {
        let params = ProgressParams { token: token.clone(), value: ProgressParamsValue::WorkDone(progress) };
        workspace.outbox.notify::<notification::Progress>(params);
    };
    let (title, cancellable) = (format!("Checking {}", file_name(&uri)), Some(true));
    let message = Some(messages.borrow_and_update().clone());
    send(WorkDoneProgress::Begin(WorkDoneProgressBegin { title, cancellable, message, percentage: None }));
    while messages.changed().await.is_ok() {
        let message = Some(messages.borrow_and_update().clone());
        send(WorkDoneProgress::Report(WorkDoneProgressReport { cancellable, message, percentage: None }));
    }
    send(WorkDoneProgress::End(WorkDoneProgressEnd::default()));
}
