//! Times whole processes.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use wait4::Wait4;

/// The argument on which this program measures a command instead of benchmarking.
pub const FLAG: &str = "--measure";
/// Processor seconds after which a process is given up. Only Unix has such a limit.
pub const GIVE_UP: u64 = 120;

pub struct Measured {
    pub seconds: f64,
    pub peak_bytes: u64,
    pub output: String,
}

/// The median of at least three runs, or of one that takes over twenty seconds. `None` if it is given up.
pub fn median(folder: &Path, command: &[&str]) -> Option<Measured> {
    let (start, mut runs) = (Instant::now(), vec![once(folder, GIVE_UP, command)?]);
    while runs[0].seconds < 20.0
        && runs.len() < 51
        && (runs.len() < 3 || start.elapsed() < Duration::from_secs(2))
    {
        runs.push(once(folder, GIVE_UP, command)?);
    }
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    Some(runs.swap_remove(runs.len() / 2))
}

/// A child inherits its parent's peak memory, so a fresh, small copy of this program starts it.
pub fn once(folder: &Path, give_up: u64, command: &[&str]) -> Option<Measured> {
    let mut launcher = Command::new(std::env::current_exe().expect("this program has a path"));
    let ran = launcher
        .arg(FLAG)
        .arg(give_up.to_string())
        .args(command)
        .current_dir(folder)
        .output()
        .expect("this program runs");
    let figures = String::from_utf8_lossy(&ran.stderr);
    let (seconds, peak) = figures.trim().split_once(' ')?;
    let output = String::from_utf8_lossy(&ran.stdout).into_owned();
    Some(Measured { seconds: seconds.parse().ok()?, peak_bytes: peak.parse().ok()?, output })
}

/// Runs a command, after its limit in seconds, and prints its seconds and peak bytes on stderr, unless a signal ends it.
pub fn launch(args: &[String]) {
    let command = &args[1..];
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, setrlimit};
        let give_up = args[0].parse().ok();
        let limit = Rlimit { current: give_up, maximum: give_up };
        setrlimit(Resource::Cpu, limit).expect("a limit can be lowered");
    }
    let start = Instant::now();
    let child = Command::new(&command[0]).args(&command[1..]).stderr(Stdio::null()).spawn();
    if let Ok(ended) = child.and_then(|mut child| child.wait4())
        && ended.status.code().is_some()
    {
        eprintln!("{} {}", start.elapsed().as_secs_f64(), ended.rusage.maxrss);
    }
}
