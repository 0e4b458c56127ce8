//! Keeps a panic inside the piece of work that had it.

use std::panic::{AssertUnwindSafe, catch_unwind};

use lsp_types::Url;

/// Runs `work`, and turns a panic into a sentence for the user.
pub fn contain<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        format!("kmc-lsp hit a bug of its own: {}. Please report it.", cause.unwrap_or("no details"))
    })
}

/// In a debug build, `KMC_LSP_PANIC=search:a.kmc` panics at that stage for that file, so that tests
/// can watch the real process survive.
pub fn on_demand(stage: &str, uri: &Url) {
    if cfg!(debug_assertions)
        && let Ok(demand) = std::env::var("KMC_LSP_PANIC")
        && demand.split_once(':').is_some_and(|(at, file)| at == stage && uri.path().ends_with(file))
    {
        panic!("a panic on demand");
    }
}
