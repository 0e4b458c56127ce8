//! What differs on a real terminal, tried on a pseudo-terminal.
#![cfg(unix)]

use std::fs::File;
use std::io::Read;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use crate::common::{Folder, command};
use crate::systems::{ENDLESS, SAFE};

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
        // A shell's background job ignores Ctrl-C, and so would a child of tests that run as one.
        // SAFETY: `signal` may be called between fork and exec, and touches no memory.
        unsafe {
            command.pre_exec(|| {
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                Ok(())
            });
        }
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

    fn wait_for(&mut self, text: &str) {
        while !String::from_utf8_lossy(&self.shown).contains(text) {
            assert!(self.read(), "ended without {text:?}: {}", String::from_utf8_lossy(&self.shown));
        }
    }

    fn interrupt(&self) {
        kill_process(Pid::from_child(&self.child), Signal::INT).unwrap();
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

#[test]
fn a_long_search_shows_its_progress_and_stops_cleanly() {
    let folder = Folder::with(&[("a.kmc", ENDLESS)]);
    let mut command = command();
    command.current_dir(folder.path()).args(["check", "a.kmc"]).env("NO_COLOR", "1");
    let mut terminal = Terminal::run(command);
    terminal.wait_for(" configurations: a.kmc");
    terminal.interrupt();
    let (status, shown) = terminal.finish();
    assert_eq!(status, Some(130));
    let after_erasing = shown.rsplit("\r\x1b[2K").next().unwrap();
    assert!(after_erasing.starts_with("warning[") && !after_erasing.contains('\x1b'), "{shown:?}");
    assert!(after_erasing.contains("unknown: the check was cancelled at bound"), "{shown:?}");
}

#[test]
fn a_pipe_gets_no_progress() {
    let ran = Folder::with(&[("a.kmc", ENDLESS)]).run(&["check", "--time-limit=0.6", "a.kmc"]);
    assert_eq!((ran.status, &*ran.stderr), (3, ""));
}

#[test]
fn ctrl_c_ends_a_wait_for_input() {
    let folder = Folder::with(&[("a.kmc", SAFE)]);
    let mut command = command();
    command.current_dir(folder.path()).args(["check", "a.kmc", "-"]).stdin(Stdio::piped());
    let mut terminal = Terminal::run(command);
    terminal.wait_for("1-MC");
    terminal.interrupt();
    assert_eq!(terminal.finish().0, Some(130));
}
