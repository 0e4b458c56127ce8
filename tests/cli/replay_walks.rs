//! Random runs of the real protocols, logged as a program would: sends and receives, and nothing else.
//!
//! `KMC_STEPS` sets how long a run may be, and `KMC_SEED` which one it is.

use std::collections::BTreeMap;

use fastrand::Rng;
use kmc_checker::v2::{Configuration, ParticipantId, Step};
use kmc_model::Model;
use kmc_report::words::{StepKind, Words};
use serde_json::json;

use crate::common::{Folder, root};

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect("a number"))
}

/// Each line with who writes it.
fn walk(model: &Model, rng: &mut Rng) -> Vec<(ParticipantId, String)> {
    let (system, words, steps) = (&model.system, Words::new(model), setting("KMC_STEPS", 300));
    let (mut now, mut lines) = (Configuration::initial(system), Vec::new());
    for taken in 0.. {
        let mut enabled = now.enabled(system);
        enabled.retain(|step| !matches!(step, Step::Crash(_)) || rng.u32(..20) == 0);
        let Some(step) = rng.choice(enabled).filter(|_| taken < steps || now.meeting().is_some()) else {
            break;
        };
        now.fire(system, step);
        let kind = match words.kind(step) {
            StepKind::Send | StepKind::Lose => "send",
            StepKind::Receive => "receive",
            _ => continue,
        };
        let [from, to] = <[_; 2]>::from(words.ends(step)).map(|end| words.peer_spelling(end));
        let event = json!({"from": from, "to": to, "kind": kind, "message": words.step_spelling(step)});
        lines.push((step.participant(), format!("{event}\n")));
    }
    lines
}

#[test]
fn real_runs_follow_as_one_log_and_as_several_within_the_default_limit() {
    let (mut rng, mut events, mut failures) = (Rng::with_seed(setting("KMC_SEED", 1)), 0, Vec::new());
    let folders = ["examples/real", "examples/lsp", "examples/families"].map(|it| root().join(it));
    let files = folders.iter().flat_map(|it| walkdir::WalkDir::new(it).sort_by_file_name());
    for path in
        files.map(|it| it.unwrap().into_path()).filter(|it| it.extension().is_some_and(|it| it == "kmc"))
    {
        let lowered = kmc_model::read_text(&path, &std::fs::read_to_string(&path).unwrap());
        let mut logs = BTreeMap::from([("all".to_owned(), String::new())]);
        for (who, line) in walk(&lowered.models[0], &mut rng) {
            for name in ["all".into(), who.0.to_string()] {
                logs.entry(name).or_default().push_str(&line);
            }
            events += 1;
        }
        let folder = Folder::with(&Vec::from_iter(&logs));
        let own: Vec<_> = logs.keys().map(String::as_str).filter(|&it| it != "all").collect();
        for args in [&["all"][..], &["all", "--causal"], &own].into_iter().filter(|it| !it.is_empty()) {
            let ran = folder.run(&[&["replay", path.to_str().unwrap()], args].concat());
            failures.extend(
                (ran.status != 0).then(|| format!("{path:?} {args:?}: {}{}", ran.stdout, ran.stderr)),
            );
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(events > 2_000, "{events}");
}
