//! What gets no module.

use crate::common::{Folder, run_on};

#[test]
fn what_cannot_be_written_faithfully_is_refused_by_name() {
    let long = format!("A: {}end", "do work; ".repeat(5000));
    for (text, reason) in [
        (&*long, "needs 5,001 types"),
        ("channel A -> B (capacity 0)  A: B!m; end  B: A?m; end", "the queue from A to B has capacity 0"),
        ("queue done (go)  A: done!m; end  B: done?m; end", "`done` has capacity 0"),
        ("A: B!m; discard  B: {A?m; end, A?m; A!n; end}", "in one state of B, `A?m` leads to two others"),
        ("A: B!m<[u8; f()]>; end  B: A?*; end", "the payload `[u8;f()]` is no Rust type"),
        (
            "A: for i: 1..50000 {do work}; do rest; end",
            "50,001 transitions, and Rust is written for at most 50,000",
        ),
    ] {
        let ran = run_on(text, &["export", "--to=rust", "--force"]);
        assert_eq!((ran.status, &*ran.stdout), (2, ""), "{text}");
        assert!(ran.stderr.contains(reason), "{}", ran.stderr);
    }
}

#[test]
fn a_system_without_a_proof_needs_force() {
    let unknown = include_str!("../../../examples/unknown/counted-copies.kmc");
    for (text, status, verdict) in [("A: B!m; end  B: A?n; end", 1, "unsafe"), (unknown, 3, "unknown")] {
        let folder = Folder::with(&[("a.kmc", text), ("a.rs", "old")]);
        let args = ["export", "--to=rust", "--max-bound=2", "a.kmc", "-o", "a.rs", "--force"];
        let found = format!(": the system is not proved safe ({verdict}");
        let refused = folder.run(&args[..6]);
        assert_eq!((refused.status, &*folder.read("a.rs")), (status, "old"));
        assert!(refused.stderr.starts_with(&format!("error{found}")), "{}", refused.stderr);
        let forced = folder.run(&args);
        assert!(forced.status == 0 && forced.stderr.starts_with(&format!("warning{found}")), "{forced:?}");
        assert!(folder.read("a.rs").contains(&format!("NOT PROVED SAFE: its verdict is `{verdict}`")));
    }
}

#[test]
fn flags_that_do_not_fit_are_refused() {
    for [to, flag] in [["--to=json", "--force"], ["--to=rust", "--minimise"]] {
        let ran = run_on("A: end", &["export", to, flag]);
        assert!(ran.status == 2 && ran.stderr.contains(flag), "{ran:?}");
    }
}
