//! Generated modules at work, and their logs held to the model.

use std::collections::BTreeSet;

use super::compiler::{execute, module};
use crate::common::{Folder, root, run_on, shared};

#[test]
fn the_example_runs_a_thousand_times_and_its_log_replays() {
    let example = root().join("examples/tokio");
    let model = example.join("upload.kmc");
    let fresh = crate::common::run(["export", "--to=rust", model.to_str().unwrap()]).stdout;
    if std::env::var("UPDATE_DOCS").is_ok() {
        std::fs::write(example.join("src/protocol.rs"), &fresh).unwrap();
    }
    assert!(
        std::fs::read_to_string(example.join("src/protocol.rs")).unwrap() == fresh,
        "run with UPDATE_DOCS=1"
    );

    let folder = Folder::with(&[] as &[(&str, &str)]);
    let ran = execute(&folder, example.join("src/main.rs"));
    assert_eq!(ran.stderr, "1000 uploads have ended\n");
    std::fs::write(folder.path().join("log"), ran.stdout).unwrap();
    let replayed = folder.run(&[
        "replay",
        "--group-by=upload",
        "--complete",
        "--coverage",
        model.to_str().unwrap(),
        "log",
    ]);
    assert_eq!(replayed.status, 0, "{replayed:?}");
    let said = replayed.stdout;
    assert!(
        said.starts_with("coverage: every branch was taken\n") && said.ends_with(" in 1,000 conversations\n"),
        "{said}"
    );
}

#[test]
fn the_endpoints_keep_their_promises() {
    let chat = "Open(P) = {P!text<String>; Open(P), P?text<String>; Open(P), P!bye; discard, P?bye; discard}
        A: Open(B)  B: Open(A)";
    let peek = "channel A -> B (capacity 1)
        A: B!later; B!more<Arc<()>>; B!more<Arc<()>>; end  C: B!go; end
        B: rec First . {A?never; end, C?go; A?later; do quit; discard}";
    let pool = "Giving(left: 0..1) = {when left > 0; {Worker[i: 1..2]!job(n: 7..8); Giving(0), do stop; end}, Worker?done; Giving(1)}
        Boss: Giving(1)  Worker[i: 1..2]: rec Work . @idle Boss?job(n: 7..8); Boss!done; Work";
    let shop = "unreliable Buyer  Buyer: Shop!ask; Shop?offer; end
        Shop: {Buyer?ask, else}; rec Offering . {Buyer!offer; discard, Buyer closed; discard}";
    let race = "queue jobs (go, capacity 1)
        Giver[i: 1..2]: {jobs!job, do quit}; end  Taker[i: 1..2]: {jobs?job, do quit}; end";
    let mut files = vec![("main.rs".to_owned(), include_str!("programs/promises.rs").to_owned())];
    let models = [("chat", chat), ("peek", peek), ("pool", pool), ("race", race), ("shop", shop)];
    files.extend(models.map(|(name, text)| (format!("{name}.rs"), module(text, &[]))));
    execute(&Folder::with(&files), "main.rs");
}

/// The real protocols, and the corpus's generated systems with all kinds of queue.
fn systems() -> Vec<String> {
    let mut paths: Vec<_> =
        std::fs::read_dir(root().join("examples/real")).unwrap().map(|it| it.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|it| it == "kmc"));
    paths.sort();
    let mut texts: Vec<_> = paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect();
    texts.push(include_str!("../../../examples/real/worker-pool.kmc").replace("capacity 0", "capacity 1"));
    let generated = shared("corpus/declared.jsonl")
        .map(|path| std::fs::read_to_string(path).unwrap())
        .unwrap_or_default();
    let cases = generated.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let safe = cases.filter(|case| case["verdict"] == "safe");
    texts.extend(safe.map(|case| case["text"].as_str().unwrap().replace("capacity 0", "capacity 1")));
    texts
}

/// `KMC_WALKS` sets how many runs each system gets.
#[test]
fn random_walks_never_hang_and_their_logs_replay() {
    let runs: u64 = std::env::var("KMC_WALKS").map_or(10, |runs| runs.parse().unwrap());
    let (mut files, mut names, mut code, mut runtime) =
        (Vec::new(), Vec::new(), String::new(), String::new());
    for text in systems() {
        let ran = run_on(&text, &["export", "--to=rust", "--max-bound=3"]);
        // One copy of the runtime serves all, which spares most of the compiler's time.
        let Some((own, common)) = ran.stdout.split_once("/// The same for every model.\n") else { continue };
        let name = format!("system_{}", names.len());
        code += &format!(
            "mod {name} {{\n{own}use super::runtime;\npub static TABLE: &runtime::table::Protocol = &model::PROTOCOL;\n}}\n"
        );
        runtime = common.to_owned();
        files.push((format!("{name}.kmc"), text));
        names.push(name);
    }
    let list: String = names.iter().map(|name| format!("({name:?}, {name}::TABLE), ")).collect();
    code +=
        &format!("{runtime}\nconst RUNS: u64 = {runs};\nstatic SYSTEMS: &[(&str, &Protocol)] = &[{list}];\n");
    files.extend([("systems.rs".into(), code), ("main.rs".into(), include_str!("programs/walks.rs").into())]);
    let folder = Folder::with(&files);
    execute(&folder, "main.rs");

    let mut kinds = BTreeSet::new();
    for name in &names {
        let (model, log) = (format!("{name}.kmc"), format!("{name}.jsonl"));
        let replayed = folder.run(&["replay", "--group-by=run", &model, &log]);
        assert_eq!(replayed.status, 0, "{}\n{}{}", folder.read(&model), replayed.stdout, replayed.stderr);
        kinds.extend(
            folder
                .read(&log)
                .lines()
                .filter_map(|line| Some(line.split("\"kind\": \"").nth(1)?.split('"').next()?.to_owned())),
        );
    }
    assert!(
        names.len() >= 20
            && ["send", "receive", "silent", "close", "closed", "crash"].iter().all(|&it| kinds.contains(it)),
        "{kinds:?}"
    );
}
