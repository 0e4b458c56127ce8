fn main() -> std::process::ExitCode {
    kmc_lsp::cli::run()
}
