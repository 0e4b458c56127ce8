//! Any bytes are read as a log. What fits is an execution, and fits as a merge too.
#![no_main]

use std::sync::LazyLock;

use kmc_checker::v2::{Budget, Configuration};
use kmc_ide::log::{Outcome, Settings, Verdict, replay};
use kmc_model::Model;

const MODEL: &str = "channel A -> B (lossy)  channel B -> A (capacity 0)  mailbox C (capacity 2, selective)
    queue q (go, capacity 1)  unreliable B
    A: rec x . {B!(m|n<T>); x, B?m; x, C!m; x, q!m; x, do t; close q; end, B closed; discard}
    B: rec x . @idle {A?*; x, A!m; x, C!n<T>; x, q?m; x}
    C: rec x . {*?*; x, q closed; end, else; q?m; x}";

/// A line that starts with `#` is short for events, one for each two bytes: JSON is hard to guess.
fn expanded(data: &[u8]) -> Vec<u8> {
    const PEERS: [&str; 4] = ["A", "B", "C", "q"];
    const KINDS: [&str; 8] = ["send", "send", "receive", "lose", "close", "closed", "silent", "crash"];
    const NAMES: [&str; 4] = ["m", "n", "t", "else"];
    let mut log = Vec::new();
    for line in data.split_inclusive(|&byte| byte == b'\n') {
        let Some(short) = line.strip_prefix(b"#") else {
            log.extend(line);
            continue;
        };
        for pair in short.chunks_exact(2) {
            let (a, b) = (usize::from(pair[0]), usize::from(pair[1]));
            let (from, to, kind, message, id) =
                (PEERS[a % 4], PEERS[a / 4 % 4], KINDS[b % 8], NAMES[b / 8 % 4], a / 128);
            let event = format!(
                r#"{{"from":"{from}","to":"{to}","kind":"{kind}","message":"{message}","s":{{"id":{id}}}}}"#
            );
            log.extend(event.bytes().chain([b'\n']));
        }
    }
    log
}

fn run(model: &Model, logs: &[&[u8]], adjust: impl Fn(&mut Settings)) -> Outcome {
    let mut settings = Settings { can_reread: true, ..Settings::default() };
    settings.options.max_states = 200;
    adjust(&mut settings);
    let outcome =
        replay(model, logs.len() as u32, |log| Ok(logs[log as usize]), &settings, &Budget::default());
    if let Some(origin) = outcome.finding.as_ref().map(|it| it.origin) {
        assert!(origin.line as usize <= logs[origin.log as usize].split(|&byte| byte == b'\n').count());
    }
    outcome
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    static SYSTEM: LazyLock<Model> = LazyLock::new(|| kmc_fuzz::lower("a.kmc", MODEL).models.remove(0));
    let (model, log) = (&*SYSTEM, expanded(data));
    assert!(model.is_valid());
    let ordered =
        run(model, &[&log], |it| (it.options.keeps_execution, it.options.keeps_coverage) = (true, true));
    let steps: Vec<_> = ordered.execution.iter().map(|it| it.0).collect();
    let end = Configuration::after(&model.system, &steps).expect("what fits is an execution");
    let merged = run(model, &[&log], |it| it.options.is_causal = true);
    if ordered.verdict() == Verdict::Follows && end.meeting().is_none() {
        assert!(matches!(merged.verdict(), Verdict::Follows | Verdict::Unknown));
    }
    let parts: Vec<_> = log.splitn(3, |&byte| byte == 0).collect();
    run(model, &parts, |it| (it.group_by, it.options.is_complete) = (Some("s.id".into()), true));
});
