//! Edits leave a document as opening its final text would, whatever was reused on the way.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::client::Editor;

const START: &str = "A: rec x . B!m; {B?ok; end, B?no; x}\r\nB: rec y . A?m; {A!ok; end, A!no; y}\n\
                     C: D!m; D!m; D?ok; end\rD: C!ok; C?m; C?m; end\n";
const BLANKS: &[&str] = &[" ", "\n", "\r", "\r\n", " /* \u{1f600}\u{2028} */ ", " -- \u{10400}\n"];
const SWAPS: &[(&str, &str)] = &[
    ("m;", "\u{10400};"),
    ("ok", "no"),
    ("no", "ok"),
    ("!", "?"),
    ("?", "!"),
    (";", ""),
    ("end", "Z!m; end"),
];

#[test]
fn any_edits_leave_the_diagnostics_of_a_fresh_start() {
    let (mut editor, mut verdicts) = (Editor::start(), BTreeSet::new());
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut document = editor.open(&format!("edited{seed}.kmc"), START);
        for _ in 0..12 {
            let (old, new) = match random.u8(..3) {
                0 => *random.choice(SWAPS).unwrap(),
                _ => (" ", *random.choice(BLANKS).unwrap()),
            };
            let places: Vec<_> = document.text.match_indices(old).map(|(at, _)| at).collect();
            let Some(at) = random.choice(places) else { continue };
            editor.splice(&mut document, at..at + old.len(), new);
            if random.bool() {
                continue;
            }
            let fresh = editor.open(&format!("fresh{seed}-{}.kmc", document.version), &document.text);
            let [edited, expected] = [&document, &fresh]
                .map(|it| Value::from(editor.diagnostics(it)).to_string().replace(&it.uri, ""));
            assert_eq!(edited, expected, "seed {seed}: {:?}", document.text);
            assert_eq!(editor.settled(&document), editor.settled(&fresh));
            verdicts.insert(editor.settled(&fresh)["verdict"].to_string());
            editor.close(&fresh);
        }
        editor.unread.clear();
    }
    assert!(verdicts.len() >= 3, "only {verdicts:?}");
}
