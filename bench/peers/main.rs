//! kmc-lsp beside KMC and SPIN, as Markdown tables: `cargo bench --bench peers [-- SECTION...]`.
//!
//! The default is every section.
//! `growth` redraws docs/images/growth.svg. `print CASE` prints the text of a case instead.
//! KMC runs where `KMC_BIN` names it, and SPIN where `spin` is on the path.

mod families;
mod measure;
mod members;
mod notation;
mod plot;
mod tools;

use std::path::Path;
use std::time::Instant;

use kmc_checker::v2::{Budget, Options, System, check};
use tools::Run;

fn main() {
    let mut args: Vec<_> = std::env::args().skip(1).collect();
    if args.first().is_some_and(|first| first == measure::FLAG) {
        return measure::launch(&args[1..]);
    }
    args.retain(|arg| arg != "--bench");
    if args.first().is_some_and(|first| first == "print") {
        return print!("{}", text(&args[1..].join(" ")));
    }
    let folder = tempfile::tempdir().expect("a temporary folder");
    let sections = [
        ("peers", peers as fn(&Path)),
        ("symmetry", members::symmetry),
        ("families", members::spin),
        ("windows", members::windows),
        ("large", large),
        ("scale", scale),
        ("bound", bound),
        ("cores", cores),
        ("real", notation::real),
        ("corpus", notation::corpus),
        ("refusal", notation::refusal),
        ("growth", growth),
    ];
    if let Some(unknown) = args.iter().find(|arg| sections.iter().all(|(name, _)| name != arg)) {
        fail(&format!("there is no section `{unknown}`"));
    }
    for (name, section) in
        sections.into_iter().filter(|(name, _)| args.is_empty() || args.iter().any(|arg| arg == name))
    {
        println!("\n## {name}\n");
        section(folder.path());
    }
}

fn fail(message: &str) -> ! {
    eprintln!("error: {message}");
    std::process::exit(2)
}

fn text(case: &str) -> String {
    families::text(case).unwrap_or_else(|| fail(&format!("`{case}` is not a family with its sizes")))
}

fn ours(folder: &Path, case: &str) -> (Run, Option<u32>) {
    tools::ours(folder, &text(case))
}

fn header(columns: &str) {
    println!("| {} |\n|{}", columns.replace(", ", " | "), "---|".repeat(columns.split(", ").count()));
}

fn time(seconds: f64) -> String {
    match seconds * 1e3 {
        ms @ ..1.0 => format!("{ms:.2} ms"),
        ms @ ..1e3 => format!("{ms:.1} ms"),
        _ => format!("{seconds:.2} s"),
    }
}

fn cells(run: &Run) -> String {
    let stored = run.stored.map_or(String::new(), |stored| stored.to_string());
    format!(
        "{} | {stored} | {} | {:.1} MiB",
        run.verdict,
        time(run.seconds),
        run.peak_bytes as f64 / 1_048_576.0
    )
}

fn peers(folder: &Path) {
    header("Case, Tool, Verdict, Stored, Median time, Peak memory, Time against ours");
    for case in ["pairs 1 20 5", "pairs 6 2 1", "pipeline 5 2", "commit 16", "window 16 2", "philosophers 8"]
    {
        let (run, bound) = ours(folder, case);
        println!("| `{case}` | kmc-lsp | {} | |", cells(&run));
        let (name, peer) = if case.starts_with("pairs") || case.starts_with("pipeline") {
            ("KMC", tools::kmc(folder))
        } else {
            ("SPIN", tools::spin(folder, bound))
        };
        match peer {
            Some(peer) => {
                println!("| | {name} | {} | {:.0} times |", cells(&peer), peer.seconds / run.seconds)
            }
            None => println!("| | {name} | not available, or gave up | | | | |"),
        }
    }
}

fn large(folder: &Path) {
    header("Case, Verdict, Stored, Median time, Peak memory");
    let cases = "pairs 1 100 5,pairs 1 10 26,pairs 10 2 1,pairs 26 100 50,loops 200,pipeline 200 8,server 1000,\
                 ring 300,ring 2000,philosophers 50,philosophers-deadlock 50";
    for case in cases.split(',') {
        println!("| `{case}` | {} |", cells(&ours(folder, case).0));
    }
}

fn scale(folder: &Path) {
    header("Case, Verdict, Stored, Median time, Peak memory, Time each, Memory each");
    let (idle, _) = ours(folder, "window 2 2");
    for width in [13, 16, 20] {
        let (run, _) = ours(folder, &format!("window {width} 2"));
        let each = |total: f64| total / run.stored.unwrap_or(1) as f64;
        let nanoseconds = each((run.seconds - idle.seconds) * 1e9);
        let bytes = each(run.peak_bytes.saturating_sub(idle.peak_bytes) as f64);
        println!("| `window {width} 2` | {} | {nanoseconds:.0} ns | {bytes:.0} B |", cells(&run));
    }
}

fn system(case: &str) -> System {
    System::clone(&kmc_model::read_text(tools::CASE, &text(case)).models[0].system)
}

/// The median time of the checker alone, in this process.
fn checking(system: &System, options: &Options) -> f64 {
    let timed = |_| {
        let start = Instant::now();
        std::hint::black_box(check(system, options, &Budget::default()));
        start.elapsed().as_secs_f64()
    };
    let mut times: Vec<_> = (0..21).map(timed).collect();
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

fn bound(_: &Path) {
    header("Case, From bound 1, Bound 100 alone, Ratio");
    for case in ["pairs 1 100 5", "window 100 1"] {
        let from = |min_bound| checking(&system(case), &Options::up_to(128).with_min_bound(min_bound));
        let (rising, alone) = (from(1), from(100));
        println!("| `{case}` | {} | {} | {:.1} |", time(rising), time(alone), rising / alone);
    }
}

/// The same command, held to one core by `taskset` and not.
fn cores(folder: &Path) {
    header("Work, One core, Two cores");
    let row = |work: &str, args: &[&str]| {
        let on = |cores| {
            let command = [&["taskset", "-c", cores, tools::OURS, "check"], args].concat();
            measure::median(folder, &command).map_or("not available".into(), |run| time(run.seconds))
        };
        println!("| {work} | {} | {} |", on("0"), on("0,1"));
    };
    let write = |name: &str, text: &str| std::fs::write(folder.join(name), text).expect("it can be written");
    let window = members::example("sliding-window", &[("W", 3), ("InFlight", 3)]);
    let twin = |name: &str| format!("Other{name}");
    let names = ["Sender", "Receiver", "App", "Sending", "Acknowledged", "Expecting", "Reading"];
    let copy = names.iter().fold(window.clone(), |text, name| text.replace(name, &twin(name)));
    let copy: Vec<_> = copy.lines().filter(|line| !line.starts_with("const")).collect();
    write("a.kmc", &window);
    write("b.kmc", &window);
    write("twice.kmc", &(window + &copy.join("\n")));
    row("Two groups of `sliding-window`, W = 3, InFlight = 3", &["twice.kmc"]);
    row("Two files of it", &["a.kmc", "b.kmc"]);
    write("a.kmc", &members::example("two-phase-commit", &[]));
    row("`two-phase-commit` with `--set N=30..40`", &["--set", "N=30..40", "a.kmc"]);
    write("a.kmc", &members::example("sliding-window", &[("W", 3)]).replace(", capacity InFlight", ""));
    row("The bounded search beside the abstraction: `sliding-window`, W = 3, no capacity", &["a.kmc"]);
}

/// Each tool climbs each family until a case takes it over three seconds.
fn growth(folder: &Path) {
    let families: [(&str, &[u32]); 3] = [
        ("pairs 1 N 5", &[2, 4, 8, 12, 16, 20, 30, 40]),
        ("commit N", &[2, 4, 6, 8, 10, 12, 14, 16, 18, 20]),
        ("philosophers N", &[3, 4, 5, 6, 7, 8, 12, 16, 20, 24]),
    ];
    header("Case, kmc-lsp, KMC, SPIN");
    let panel = |(title, sizes): (&str, &[u32])| {
        let mut lines = ["kmc-lsp", "KMC", "SPIN"].map(|tool| (tool, Vec::new()));
        // KMC has no verdict for a system with a race.
        let mut is_running = [true, !title.starts_with("philosophers"), true];
        for &size in sizes {
            let case = title.replace('N', &size.to_string());
            let (run, bound) = ours(folder, &case);
            let kmc = is_running[1].then(|| tools::kmc(folder)).flatten();
            let runs = [Some(run), kmc, is_running[2].then(|| tools::spin(folder, bound)).flatten()];
            let times = runs.map(|run| run.filter(|run| run.verdict != "incomplete").map(|run| run.seconds));
            for ((seconds, (_, points)), is_running) in times.iter().zip(&mut lines).zip(&mut is_running) {
                points.extend(seconds.map(|seconds| (f64::from(size), seconds)));
                *is_running = seconds.is_some_and(|seconds| seconds < 3.0);
            }
            println!(
                "| `{case}` | {} |",
                times.map(|seconds| seconds.map_or(String::new(), time)).join(" | ")
            );
        }
        plot::Panel { title: title.into(), lines: lines.into() }
    };
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/images/growth.svg");
    if let Err(cause) = plot::draw(&path, &families.map(panel)) {
        fail(&format!("cannot draw {}: {cause}", path.display()));
    }
}
