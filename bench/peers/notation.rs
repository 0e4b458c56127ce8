//! What the notation costs: real protocols, and texts that stand for too much.

use std::path::{Path, PathBuf};
use std::time::Instant;

use kmc_model::{Language, NoFiles, Syntax, lower};
use kmc_syntax::source::SourceFile;

use crate::{cells, header, time, tools};

pub fn shared(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/corpus").join(path)
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().flatten();
    let is_system = |path: &PathBuf| path.extension().is_some_and(|it| it == "kmc" || it == "fsa");
    entries.map(|entry| entry.into_path()).filter(is_system).collect()
}

/// With the default options.
pub fn corpus(folder: &Path) {
    header("Folder, Files, Median, The slowest");
    for name in ["real", "unbounded", "subtyping"] {
        let timed = |path: PathBuf| {
            let (run, _) = tools::check(folder, &[path.to_str().expect("the path is text")]);
            (run.seconds, path.file_stem().unwrap_or_default().display().to_string())
        };
        let mut times: Vec<_> = files(&shared(name)).into_iter().map(timed).collect();
        times.sort_by(|a, b| b.0.total_cmp(&a.0));
        let slowest: Vec<_> = times.iter().take(2).map(|it| format!("`{}` {}", it.1, time(it.0))).collect();
        let median = times.get(times.len() / 2).map_or("not available".into(), |it| time(it.0));
        println!("| {name}/ | {} | {median} | {} |", times.len(), slowest.join(", "));
    }
}

pub fn real(folder: &Path) {
    header("File, Verdict, Stored, Median time, Peak memory, Expanded after an edit");
    for path in files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples/real")) {
        let text = std::fs::read_to_string(&path).expect("the file can be read");
        let name = path.file_stem().unwrap_or_default().display();
        println!(
            "| `{name}` | {} | {} |",
            cells(&tools::check(folder, &[path.to_str().expect("the path is text")]).0),
            time(expanding(&text))
        );
    }
}

/// The median time from a new text to its automata, in this process.
fn expanding(text: &str) -> f64 {
    let before = Syntax::parse(Language::Kmc, text, None);
    let timed = |edit| {
        let start = Instant::now();
        let file = SourceFile::new("a.kmc", format!("{text}\nconst Edit = {edit}\n"));
        let syntax = Syntax::parse(Language::Kmc, &file.text, Some(&before));
        std::hint::black_box(lower(file, &syntax, &NoFiles));
        start.elapsed().as_secs_f64()
    };
    let mut times: Vec<_> = (0..21).map(timed).collect();
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

pub fn refusal(folder: &Path) {
    header("Text, Verdict, Stored, Median time, Peak memory");
    let blocks = (0..40).map(|n| format!("{{B!m{n}}}")).collect::<Vec<_>>().join(" and ");
    let huge = "const N = 1000000000\n";
    let cases = [
        ("A family of a billion", format!("{huge}W[i: 1..N]: end")),
        (
            "A counter to a billion",
            format!("{huge}A: Up(0)\nUp(n: 0..N) = {{when n < N; B!a; Up(n + 1), B!b; end}}\nB: end"),
        ),
        ("`for` over a billion", format!("{huge}A: for i: 1..N {{B!a}}; end\nB: end")),
        ("`par` over 40 blocks", format!("A: par {blocks}; end\nB: end")),
    ];
    for (name, text) in cases {
        println!("| {name} | {} |", cells(&tools::ours(folder, &text).0));
    }
}
