//! `kmc-lsp export --to scribble`.

use crate::common::{run_on, shared};

const EXPORT: [&str; 3] = ["export", "--to", "scribble"];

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
