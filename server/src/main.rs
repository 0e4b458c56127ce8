#[cfg(target_os = "linux")]
mod large_blocks;

fn main() -> std::process::ExitCode {
    #[cfg(target_os = "linux")]
    large_blocks::keep_off_the_heap();
    kmc_lsp::cli::run()
}
