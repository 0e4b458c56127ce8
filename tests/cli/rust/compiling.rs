//! What compiles, and what must not.

use std::path::Path;

use super::compiler::{assert_compiles, compile, module};
use crate::common::{Folder, root, run};
use crate::systems::HOSTILE_NAMES;

const CHECK: [&str; 2] = ["--crate-type=lib", "--emit=metadata"];

#[test]
fn every_safe_real_protocol_compiles_without_a_warning() {
    let mut paths: Vec<_> =
        std::fs::read_dir(root().join("examples/real")).unwrap().map(|it| it.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|it| it == "kmc"));
    paths.extend(
        ["scribble/safe/checkout.scr", "scribble/dot/thumbnails.kmc"]
            .map(|it| root().join("examples").join(it)),
    );
    let mut library =
        "//! All.\ntype Item = u8; type Price = u8; type Number = u8; type Bytes = u8;\n".to_owned();
    let (mut files, mut refused) = (Vec::new(), Vec::new());
    for path in paths {
        let name = path.file_stem().unwrap().to_str().unwrap().replace('-', "_");
        let ran = run(["export", "--to=rust", path.to_str().unwrap()]);
        match ran.status {
            0 => library += &format!("/// One.\npub mod {name};\n"),
            1 => continue,
            _ => refused.push(name.clone()),
        }
        files.push((format!("{name}.rs"), ran.stdout));
    }
    assert_eq!(refused, ["worker_pool"], "it has a capacity of 0");
    assert!(
        files.len() >= 21 && ["tcp", "websocket", "two_phase_commit"].iter().all(|it| library.contains(it))
    );
    files.push(("lib.rs".into(), library));
    assert_compiles(
        &Folder::with(&files),
        "lib.rs",
        &[&CHECK[..], &["--edition=2024", "-Wmissing-docs"]].concat(),
    );
}

#[test]
fn no_name_collides_or_escapes() {
    const ESCAPES: &str = ".outputs a\u{202e}\";compile_error(\"x\");//\n.state graph\n\
        */compile_error!(\"x\"); 1 ! \\\"#`\u{ad}\u{7}{0} ```\n``` 1 ! #[cfg(x)] end\n.marking */compile_error!(\"x\");\n.end\n\
        .outputs\n.state graph\nq 0 ? \\\"#`\u{ad}\u{7}{0} Q\n.marking q\n.end\n";
    let library = "
        use std::io;
        struct Self_; struct Error; #[allow(non_camel_case_types)] type r#type = u8;
        // The parent's names must not leak into the module.
        #[allow(dead_code)] struct Endpoint; #[allow(dead_code)] struct Ok;
        mod names; mod hostile; mod escapes { include!(\"escapes.rs\"); } mod faulty;";
    let folder = Folder::with(&[
        ("lib.rs", library.into()),
        ("names.rs", module(include_str!("names.kmc"), &["--force", "--max-bound=1"])),
        ("hostile.rs", module(HOSTILE_NAMES, &["--force"])),
        ("escapes.rs", module(ESCAPES, &["--force"])),
        ("faulty.rs", module("D(n: 0..1) = do up; D(n + 1)  A: D(2)  B: D(0)", &["--force"])),
    ]);
    assert_compiles(&folder, "lib.rs", &[&CHECK[..], &["--edition=2021"]].concat());
}

#[test]
fn a_step_out_of_order_does_not_compile() {
    let program = include_str!("programs/wrong_order.rs");
    let folder = Folder::with(&[
        ("lib.rs", program.into()),
        ("protocol.rs", module(include_str!("../../../examples/tokio/upload.kmc"), &[])),
    ]);
    let ran = compile(
        &folder,
        Path::new("lib.rs"),
        &[&CHECK[..], &["--edition=2024", "--error-format=json"]].concat(),
    );
    let errors = ran.stderr.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let place = |error: serde_json::Value| {
        let span = error["spans"].as_array()?.iter().find(|span| span["is_primary"] == true)?;
        Some((span["line_start"].as_u64()?, error["code"]["code"].as_str()?.to_owned()))
    };
    let mut found: Vec<_> = errors.filter_map(place).collect();
    found.sort();
    let marked = (1..)
        .zip(program.lines())
        .filter_map(|(line, text)| Some((line, text.split_once("// error ")?.1.to_owned())));
    assert_eq!(found, marked.collect::<Vec<_>>(), "{}", ran.stderr);
    assert_eq!(found.len(), 7);
}
