//! What differs on a real terminal, tried on a pseudo-terminal.
#![cfg(unix)]

use std::fs::File;
use std::io::Read;
use std::process::{Child, Command};

use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use crate::common::command;

struct Terminal {
    screen: File,
    child: Child,
    shown: Vec<u8>,
}

impl Terminal {
    fn run(mut command: Command) -> Self {
        let screen = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        grantpt(&screen).and_then(|()| unlockpt(&screen)).unwrap();
        let name = ptsname(&screen, Vec::new()).unwrap().into_string().unwrap();
        let open = || File::options().write(true).open(&name).unwrap();
        let child = command.env("TERM", "xterm").stdout(open()).stderr(open()).spawn().unwrap();
        Self { screen: screen.into(), child, shown: Vec::new() }
    }

    /// Reads what comes next, and tells whether there was any. Linux marks the end with an error.
    fn read(&mut self) -> bool {
        let mut buffer = [0; 4096];
        let length = self.screen.read(&mut buffer).unwrap_or(0);
        self.shown.extend(&buffer[..length]);
        length > 0
    }

    /// The exit status, and all that was written.
    fn finish(mut self) -> (Option<i32>, String) {
        while self.read() {}
        (self.child.wait().unwrap().code(), String::from_utf8(self.shown).unwrap())
    }
}

#[test]
fn a_terminal_gets_colour_unless_it_is_refused() {
    let shown = |variables: &[(&str, &str)]| {
        let mut command = command();
        command.args(["check", "examples/unsafe/deadlock.kmc"]).envs(variables.iter().copied());
        Terminal::run(command).finish().1
    };
    assert!(shown(&[]).contains("\x1b[91merror[stuck-receiver]"));
    assert!(shown(&[("NO_COLOR", "1")]).starts_with("error[stuck-receiver]: Deadlock"));
}
