//! The language server.

use std::process::ExitCode;

/// Speaks LSP on the standard streams until the client leaves.
pub fn serve() -> ExitCode {
    eprintln!("kmc-lsp: this build has no language server");
    ExitCode::FAILURE
}
