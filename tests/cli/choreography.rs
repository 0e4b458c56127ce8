//! `kmc-lsp export --to scribble`.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::common::{Folder, run_on, shared};

const EXPORT: [&str; 3] = ["export", "--to", "scribble"];

/// The name and the text of each safe system of the corpus that can run synchronously.
fn synchronous_systems() -> Option<Vec<(String, Vec<u8>)>> {
    let corpus = shared("corpus")?;
    let read = |name: &str| std::fs::read_to_string(corpus.join(name)).unwrap();
    let is_wanted = |entry: &Value| entry["verdict"] == "safe" && entry["synchronous"] == true;
    let files: BTreeMap<String, Value> = serde_json::from_str(&read("expected.json")).unwrap();
    let files = files.into_iter().filter(|it| is_wanted(&it.1));
    let mut systems: Vec<_> =
        files.map(|(name, _)| (name.clone(), std::fs::read(corpus.join(name)).unwrap())).collect();
    for (number, line) in (1..).zip(read("generated.jsonl").lines()) {
        let entry: Value = serde_json::from_str(line).unwrap();
        systems.extend(
            is_wanted(&entry).then(|| (format!("line {number}"), entry["text"].as_str().unwrap().into())),
        );
    }
    Some(systems)
}

#[test]
fn nine_in_ten_synchronous_systems_are_safe_protocols() {
    let Some(systems) = synchronous_systems() else { return };
    let mut refused = Vec::new();
    for (name, text) in &systems {
        let folder = Folder::with(&[("a.kmc", text)]);
        let ran = folder.run(&[&EXPORT[..], &["a.kmc", "-o", "a.scr"]].concat());
        if ran.status == 0 {
            assert_eq!(
                folder.run(&["check", "--format", "json", "a.scr"]).json()["verdict"],
                "safe",
                "{name}"
            );
        } else {
            assert!(ran.status == 1 && ran.stderr.contains("whichever comes first"), "{name}: {ran:?}");
            refused.push(&name[..]);
        }
    }
    assert_eq!((systems.len(), &refused[..]), (73, &["cases/two-clients.kmc", "line 79"][..]));
    assert!(refused.len() * 10 <= systems.len());
}

#[test]
fn a_slip_among_six_services_is_the_obstacle_and_once_mended_each_message_is_written_once() {
    let Some(path) = shared("corpus/faults/six-services.kmc") else { return };
    let text = std::fs::read_to_string(path).unwrap();
    let ran = run_on(&text, &EXPORT);
    assert_eq!((ran.status, &ran.stdout[..]), (1, ""));
    assert!(
        ran.stderr
            .starts_with("error: Courier sends `package` to Customer, who at that point waits for `parcel`")
    );
    let ran = run_on(text.replace("package", "parcel"), &EXPORT);
    assert_eq!((ran.status, ran.stdout.matches(" from ").count()), (0, text.matches('!').count()));
}

#[test]
fn the_status_tells_what_scribble_cannot_say_and_a_warning_what_is_left_out() {
    assert_eq!(run_on("A: B!x; discard\nB: A?x; end\n", &EXPORT).status, 2);
    let ran = run_on("-- kmc: max-bound 3\nA: B!x; end\nB: A?x; end\nassert reachable B@end\n", &EXPORT);
    assert_eq!((ran.status, &ran.stderr[..]), (0, "warning: The protocol leaves out 1 assertion.\n"));
    assert!(
        ran.stdout.starts_with("// kmc: max-bound 3\n// The protocol leaves out 1 assertion.\n"),
        "{ran:?}"
    );
}
