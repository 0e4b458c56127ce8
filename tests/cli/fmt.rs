//! `fmt`, as a command. The layout itself is tested beside the formatter.

use crate::common::{Folder, run};

const UNTIDY: &str = "A :B ! a ;end -- é\nB:A?a;end";
const TIDY: &str = "A: B!a; end -- é\nB: A?a; end\n";

#[test]
fn check_lists_files_and_changes_none() {
    let folder = Folder::with(&[("a.kmc", UNTIDY), ("b.kmc", TIDY)]);
    let ran = folder.run(&["fmt", "--check", "a.kmc", "b.kmc"]);
    assert_eq!((ran.status, &*ran.stdout, &*folder.read("a.kmc")), (1, "not formatted: a.kmc\n", UNTIDY));
    assert_eq!((folder.run(&["fmt", "."]).status, &*folder.read("a.kmc")), (0, TIDY));
    assert_eq!(folder.run(&["fmt", "--check", "."]).status, 0);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn standard_input_goes_to_standard_output() {
    for text in [UNTIDY, TIDY] {
        assert_eq!(Folder::with(&[("a", text)]).pipe("a", &["fmt", "-"]).stdout, TIDY);
    }
}

#[test]
fn broken_text_is_left_alone() {
    let folder = Folder::with(&[("a.kmc", "A :B!a end"), ("b.kmc", UNTIDY)]);
    let ran = folder.run(&["fmt", "."]);
    assert!(ran.status == 2 && ran.stderr.starts_with("error[syntax]"), "{ran:?}");
    assert_eq!([folder.read("a.kmc"), folder.read("b.kmc")], ["A :B!a end", TIDY]);
}

#[test]
fn a_file_keeps_its_encoding() {
    let utf16 = |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = |text: &str| text.chars().map(|c| c as u8).collect();
    for encode in [&utf16 as &dyn Fn(&str) -> Vec<u8>, &latin1] {
        let folder = Folder::with(&[("a.kmc", encode(UNTIDY))]);
        assert_eq!(folder.run(&["fmt", "a.kmc"]).status, 0);
        assert_eq!(std::fs::read(folder.path().join("a.kmc")).unwrap(), encode(TIDY));
    }
}

#[test]
fn bytes_that_cannot_be_written_back_are_not_lost() {
    let units = format!("\u{feff}{UNTIDY} -- ").encode_utf16().chain([0xd800]).collect::<Vec<_>>();
    let bytes: Vec<u8> = units.into_iter().flat_map(u16::to_le_bytes).collect();
    let folder = Folder::with(&[("a.kmc", &bytes)]);
    assert_eq!(folder.run(&["fmt", "a.kmc"]).status, 2);
    assert_eq!(std::fs::read(folder.path().join("a.kmc")).unwrap(), bytes);
}

#[cfg(unix)]
#[test]
fn links_and_permissions_survive() {
    use std::os::unix::fs::PermissionsExt;
    let folder = Folder::with(&[("a.kmc", UNTIDY)]);
    let (file, link) = (folder.path().join("a.kmc"), folder.path().join("link.kmc"));
    std::fs::set_permissions(&file, std::fs::Permissions::from_mode(0o640)).unwrap();
    std::os::unix::fs::symlink("a.kmc", &link).unwrap();
    folder.run(&["fmt", "link.kmc"]);
    assert!(link.is_symlink() && folder.read("a.kmc") == TIDY);
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn the_examples_are_formatted() {
    let ran = run(["fmt", "--check", "examples"]);
    assert_eq!(ran.status, 0, "{ran:?}");
}
