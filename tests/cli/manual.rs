//! The manual's examples do what it says. `INSTA_UPDATE=always` rewrites the tutorial's outputs.

use crate::common::{Folder, check, root};
use crate::rust::compiler::execute;

/// The text with each fenced block's body replaced, given what follows its opening fence.
fn with_blocks(page: &str, mut body: impl FnMut(&str, &str) -> String) -> String {
    let piece = |(position, piece): (usize, &str)| match piece.split_once('\n') {
        Some((info, text)) if position % 2 == 1 => format!("{info}\n{}", body(info, text)),
        _ => piece.to_owned(),
    };
    page.split("```").enumerate().map(piece).collect::<Vec<_>>().join("```")
}

/// A block `kmc NAME`, `json NAME` or `rust NAME` is a file, and a block `console` is a command with
/// its output. Rust without a name is a part of the example crate.
fn holds_its_outputs(name: &str, least_commands: usize) {
    let path = root().join(name);
    let (page, folder) = (std::fs::read_to_string(&path).unwrap(), Folder::with(&[] as &[(&str, &str)]));
    std::fs::create_dir(folder.path().join("src")).unwrap();
    let mut commands = 0;
    let fresh = with_blocks(&page, |info, text| {
        if let Some(file) = ["kmc ", "json ", "rust "].iter().find_map(|it| info.strip_prefix(it)) {
            std::fs::write(folder.path().join(file), text).unwrap();
        } else if info == "rust" {
            let bare = |text: &str| text.lines().map(str::trim).collect::<String>();
            assert!(bare(include_str!("../../examples/tokio/src/main.rs")).contains(&bare(text)), "{text}");
        } else if let Some(rest) = text.strip_prefix("$ cargo run -q").filter(|_| info == "console") {
            let (rest, mut ran) = (rest.lines().next().unwrap(), execute(&folder, "src/main.rs"));
            if let Some(file) = rest.strip_prefix(" > ") {
                std::fs::write(folder.path().join(file), std::mem::take(&mut ran.stdout)).unwrap();
            }
            return format!("$ cargo run -q{rest}\n{}{}", ran.stdout, ran.stderr);
        } else if info == "console" {
            let line = text.lines().next().unwrap();
            let ran = folder.run(&line.strip_prefix("$ kmc-lsp ").unwrap().split(' ').collect::<Vec<_>>());
            commands += 1;
            return format!("{line}\n{}{}", ran.stdout, ran.stderr);
        }
        text.to_owned()
    });
    assert!(commands >= least_commands);
    if std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
        std::fs::write(&path, &fresh).unwrap();
    } else {
        assert_eq!(page, fresh);
    }
}

#[test]
fn the_tutorial_shows_what_its_commands_print() {
    holds_its_outputs("docs/tutorial.md", 5);
}

#[test]
fn the_page_on_code_shows_what_its_commands_print() {
    holds_its_outputs("docs/code.md", 7);
}

#[test]
fn the_page_on_choreographies_shows_what_its_commands_print() {
    holds_its_outputs("docs/choreographies.md", 2);
}

#[test]
fn the_readme_shows_what_its_commands_print() {
    holds_its_outputs("README.md", 1);
}

#[test]
fn each_model_gets_the_verdict_on_its_fence_and_each_repair_works() {
    let page = std::fs::read_to_string(root().join("docs/modelling.md")).unwrap();
    let repairs = [
        ("queue done (go)", "queue done (go, capacity 1)"),
        ("Server?reply; end, do timeout; end", "Server?reply; end, do timeout; discard"),
    ];
    let (mut models, mut repaired) = (0, 0);
    with_blocks(&page, |info, text| {
        let report = check(text);
        let errors = report["diagnostics"].as_array().unwrap().iter().filter(|it| it["severity"] == "error");
        let words = [&report["verdict"]].into_iter().chain(errors.map(|it| &it["code"]));
        assert_eq!(
            format!("kmc {}", words.map(|it| it.as_str().unwrap()).collect::<Vec<_>>().join(" ")),
            info,
            "{text}"
        );
        for (old, new) in repairs.iter().filter(|(old, _)| text.contains(old)) {
            assert_eq!(check(text.replace(old, new))["verdict"], "safe");
            repaired += 1;
        }
        models += 1;
        String::new()
    });
    assert_eq!((models, repaired), (6, 2));
}

#[test]
fn the_examples_of_other_formats_are_safe() {
    let (page, mut checked) = (std::fs::read_to_string(root().join("docs/formats.md")).unwrap(), 0);
    with_blocks(&page, |info, text| {
        if matches!(info, "dot" | "scm") {
            let name = format!("a.{info}");
            let ran = Folder::with(&[(&name, text)]).run(&["check", &name]);
            assert!(ran.stdout.starts_with("safe"), "{ran:?}");
            checked += 1;
        }
        String::new()
    });
    assert_eq!(checked, 3);
}

#[test]
fn every_link_between_pages_leads_somewhere() {
    let slug = |heading: &str| -> String {
        let kept = heading
            .trim_start_matches('#')
            .trim()
            .chars()
            .filter(|c| c.is_alphanumeric() || " -_".contains(*c));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    let docs = std::fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let others = ["README.md", "CONTRIBUTING.md", "examples/real/README.md"].map(|name| root().join(name));
    let mut broken = Vec::new();
    for page in docs.filter(|path| path.is_file()).chain(others) {
        for event in pulldown_cmark::Parser::new(&std::fs::read_to_string(&page).unwrap()) {
            let pulldown_cmark::Event::Start(pulldown_cmark::Tag::Link { dest_url: link, .. }) = event else {
                continue;
            };
            let (file, anchor) = link.split_once('#').unwrap_or((&link, ""));
            let target = if file.is_empty() { page.clone() } else { page.parent().unwrap().join(file) };
            let has_anchor =
                |text: String| text.lines().any(|line| line.starts_with('#') && slug(line) == anchor);
            let is_there = target.exists()
                && (anchor.is_empty() || std::fs::read_to_string(&target).is_ok_and(has_anchor));
            if !is_there && !link.starts_with("http") {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert_eq!(broken, [""; 0]);
}
