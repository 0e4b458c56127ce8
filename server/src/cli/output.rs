//! Standard output and standard error. Unlike `println!`, nothing here panics on a closed pipe.

use std::fmt::Display;
use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use kmc_report::text::plain;

use super::exit::Exit;
use super::progress;

pub const BOLD: Style = Style::new().bold();
pub const RED: Style = AnsiColor::BrightRed.on_default().bold();
pub const GREEN: Style = AnsiColor::BrightGreen.on_default().bold();
pub const YELLOW: Style = AnsiColor::Yellow.on_default().bold();

/// Writes text as it is.
pub fn write(text: &(impl AsRef<[u8]> + ?Sized)) -> io::Result<()> {
    put(io::stdout(), text.as_ref())
}

/// Standard output, for what is written a piece at a time.
pub struct Stream;

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        write(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn put(mut stream: impl Write, bytes: &[u8]) -> io::Result<()> {
    progress::hidden(|| stream.write_all(bytes).and_then(|()| stream.flush()))
}

/// Writes text with its styles on a terminal, and without them elsewhere or under `NO_COLOR`.
pub fn write_styled(text: &str) -> io::Result<()> {
    if anstream::AutoStream::choice(&io::stdout()) == anstream::ColorChoice::Never {
        // Stripped first, so that a report is one write and not one for each line.
        return write(&anstream::adapter::strip_str(text).to_string());
    }
    put(anstream::stdout(), text.as_bytes())
}

/// Writes styled text to standard error, where a failure has nowhere left to be reported.
pub fn write_aside(text: &str) {
    let _ = put(anstream::stderr(), text.as_bytes());
}

/// Reports trouble that has no place in a source file.
pub fn error(message: impl Display) -> Exit {
    write_aside(&format!("{RED}error{RED:#}: {}\n", plain(&message.to_string())));
    Exit::Invalid
}

pub fn warning(message: impl Display) {
    write_aside(&format!("{YELLOW}warning{YELLOW:#}: {}\n", plain(&message.to_string())));
}

/// The end of a run whose output could not be written.
pub fn failed(cause: io::Error) -> Exit {
    match cause.kind() {
        io::ErrorKind::BrokenPipe => Exit::ClosedPipe,
        _ => error(format_args!("cannot write the output: {}", reason(&cause))),
    }
}

/// An I/O error without its number.
pub fn reason(cause: &impl Display) -> String {
    let text = cause.to_string();
    text.split(" (os error").next().unwrap_or(&text).into()
}
