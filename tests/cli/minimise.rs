//! `export --minimise`.

use crate::common::{run, run_on, shared};

#[test]
fn three_rounds_of_a_probe_become_one() {
    let Some(path) = shared("corpus/faults/redundant.fsa") else { return };
    let text = run(["export", "--minimise", "--to=machines", path.to_str().unwrap()]).stdout;
    let probe = ".outputs Probe\n.state graph\na0 Echo ! ping a1\na1 Echo ? pong a0\n.marking a0\n.end\n";
    assert!(text.starts_with(probe), "{text}");
}

#[test]
fn a_mark_keeps_its_state_apart() {
    let minimised = |first: &str| {
        let text = format!("A: B!m; {first} B!m; rec again . B!m; B!m; again\nB: rec x . A?m; x");
        run_on(text, &["export", "--minimise", "--to=dot", "--participant=A"]).stdout
    };
    let (plain, marked) = (minimised(""), minimised("@second"));
    assert!(plain.matches("->").count() == 1 && plain.contains("\"again\""), "{plain}");
    assert!(marked.matches("->").count() == 3 && marked.contains("@second"), "{marked}");
}
