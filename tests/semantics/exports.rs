//! Exports of expanded and declared systems read back with the same verdict, or are refused by name.

use std::collections::BTreeSet;

use kmc_checker::v2::{Proof, Property, properties};
use kmc_model::{Language, format};
use kmc_report::Status;
use kmc_report::chart::Chart;
use kmc_report::export::{dot, mermaid, scm, svg};
use kmc_report::print::{self, Error, Style};

use crate::{Checked, declared, real_protocols};

fn answer(checked: &Checked) -> (Status, Option<Proof>, Option<u32>, usize) {
    let report = &checked.report;
    (report.status, report.proof, report.proof.and(report.bound), report.assertions.len())
}

/// The styles that could say it.
fn round_trip(text: &str) -> Vec<Style> {
    let original = Checked::up_to(text, 3);
    let is_said = |&style: &Style| match print::system(original.model(), style) {
        Ok(printed) => {
            assert_eq!(answer(&Checked::up_to(&printed, 3)), answer(&original), "{text}\n{printed}");
            assert_eq!(format(Language::Kmc, &printed).unwrap(), printed);
            true
        }
        Err(Error::CannotSay(..)) => false,
        Err(other) => panic!("{other}\n{text}"),
    };
    [Style::Types, Style::Machines, Style::Portable].into_iter().filter(is_said).collect()
}

#[test]
fn real_protocols_read_back() {
    let mut as_machines = BTreeSet::new();
    for (name, text) in real_protocols() {
        let styles = round_trip(&text);
        assert!(styles.contains(&Style::Types), "{name}");
        as_machines.extend(styles.contains(&Style::Machines).then_some(name));
    }
    for name in ["chainsync", "gen-server", "postgres-sockets", "saga-no-refund", "tcp-no-closing"] {
        assert!(as_machines.contains(name), "{name}");
    }
}

#[test]
fn the_declared_systems_of_the_corpus_read_back() {
    for entry in declared::corpus() {
        assert!(round_trip(entry["text"].as_str().unwrap()).contains(&Style::Types));
    }
}

#[test]
fn rarer_forms_read_back() {
    for text in [
        "Send(left: 0..2) = {when left > 0; B!m; Send(left - 1)}\nA: Send(1)\nB: A?m; end",
        "queue reply[i: 0..1] (capacity 1)\nS: for i: 0..1 {reply[i]!ok}; close C; end\nC[i: 0..1]: reply[i]?ok; S closed; end",
        "W[i: 1..2]: end\nA: end\nB: W closed; * closed; end",
        "unreliable W (at most 1)\nW[i: 1..3]: do work; @done end\nassert never (W@crashed + 1) * 2 > 4 or W@done - (W@end - 1) == 0",
        "A: B!m<Result<Vec<u8>, io::Error>>; do x; end\nB: A?m<Result<Vec<u8>,io::Error>>; end",
    ] {
        assert!(round_trip(text).contains(&Style::Types), "{text}");
    }
}

#[test]
fn machines_can_use_named_queues() {
    let text = "queue jobs (go)\nqueue reply[i: 1..2] (capacity 1)\nMain: for i: 1..2 {jobs!job}; reply[2]?done; end\n\
                Worker[i: 1..2]: jobs?job; reply[i]!done; end";
    assert_eq!(round_trip(text), [Style::Types, Style::Machines]);
}

#[test]
fn types_keep_families_and_declarations() {
    let (_, text) = real_protocols().into_iter().find(|(name, _)| name == "lock-server").unwrap();
    insta::assert_snapshot!(print::system(Checked::new(&text).model(), Style::Types).unwrap());
}

#[test]
fn what_a_target_cannot_say_is_refused_by_name() {
    let refusal =
        |text: &str, style| print::system(Checked::new(text).model(), style).unwrap_err().to_string();
    let pair = "A: B!m; end\nB: A?m; end";
    for (text, style, expected) in [
        ("A: do timeout; end", Style::Machines, "Machines cannot say `do timeout` in A. Write local types."),
        (
            "A: B!m; end\nB: discard",
            Style::Machines,
            "Machines cannot say `discard` in B. Write local types.",
        ),
        (&format!("mailbox B\n{pair}"), Style::Portable, "KMC's machines cannot say B's mailbox."),
        (&format!("unreliable B\n{pair}"), Style::Portable, "KMC's machines cannot say `unreliable B`."),
        (
            "A: par {{B?m, else}} and {do x}; discard\nB: A!m; end",
            Style::Types,
            "Local types cannot say `else` inside a `par` of A once it is expanded.",
        ),
    ] {
        assert_eq!(refusal(text, style), expected);
    }
    let checked = Checked::new(&format!("channel A -> B (lossy)\n{pair}"));
    let beyond =
        properties(&checked.model().system, &Property::ALL, 1..=1, &Default::default()).err().unwrap();
    assert!(
        kmc_report::properties::refusal(checked.model(), beyond)
            .ends_with("the options of the queue from A to B")
    );
}

const EVERY_STEP: &str = "queue jobs (capacity 1)\nchannel A -> B (lossy, capacity 1)\nunreliable C\n\
    A: do start; B!ping; jobs!job; close jobs; end\n\
    B: jobs?job; jobs closed; {A?ping; discard, A closed; C closed; @late end}\n\
    C: rec x . @idle A?never; x\nassert never B@late";

#[test]
fn pictures_of_automata_show_every_step_and_the_declarations() {
    let checked = Checked::new(EVERY_STEP);
    let model = checked.model();
    let (dot, mermaid) = (dot::system(model), mermaid::system(model, model.system.participants()));
    for words in [
        "do start",
        "jobs!job",
        "close jobs",
        "C closed",
        "discard",
        "late",
        "idle",
        "unreliable C",
        "assert never B",
    ] {
        assert!(dot.contains(words) && mermaid.contains(words), "{words}\n{dot}\n{mermaid}");
    }
}

#[test]
fn charts_show_every_kind_of_step() {
    let checked = Checked::new(EVERY_STEP);
    let found = checked.errors().into_iter().find(|it| it.code.as_str() == "assertion-failed").unwrap();
    let chart = Chart::new(checked.model(), found).unwrap();
    let kinds: BTreeSet<_> = chart.steps.iter().map(|step| step.kind.as_str()).collect();
    assert_eq!(kinds, BTreeSet::from(["close", "closed", "crash", "lose", "receive", "send", "silent"]));
    let (theme, room) = (svg::Theme::light(), svg::Room { width: 900.0, height: 400.0 });
    let pictures = [
        chart.text(Default::default()),
        mermaid::chart(&chart, 60),
        svg::chart(&chart, &theme, 60),
        svg::tail(&chart, found, &theme, room),
    ];
    for words in ["start", "lost", "close jobs", "jobs closed", "crashes", "C closed"] {
        assert!(pictures.iter().all(|picture| picture.contains(words)), "{words}\n{pictures:#?}");
    }
    insta::assert_snapshot!(pictures[..2].join("\n\n"));
}

/// Whether McScM can say it. Its assertions come back as one for each combination of states.
fn reads_back_from_mcscm(text: &str) -> bool {
    let model = &kmc_model::read_text("a.kmc", text).models[0];
    let Some(printed) = scm::system(model).ok().filter(|_| scm::left_out(model).is_none()) else {
        return false;
    };
    let [original, copy] = [text, &printed].map(|text| Checked::up_to(text, 3));
    let fails = |it: &Checked| it.errors().iter().any(|found| found.code.as_str() == "assertion-failed");
    assert_eq!(copy.model().problems, [], "{printed}");
    assert_eq!(
        (copy.report.status, fails(&copy)),
        (original.report.status, fails(&original)),
        "{text}\n{printed}"
    );
    true
}

#[test]
fn models_for_mcscm_read_back() {
    let generated = (0..150)
        .map(|seed| crate::generate::text(&crate::generate::idle(&mut fastrand::Rng::with_seed(seed))));
    assert!(
        generated
            .chain([include_str!("../cli/hostile-names.fsa").into()])
            .all(|it| reads_back_from_mcscm(&it))
    );
    declared::corpus().iter().for_each(|entry| _ = reads_back_from_mcscm(entry["text"].as_str().unwrap()));
    let voters = "queue votes (lossy)\nto[i: 1..3]: {votes!when; @yes end, do abstain; end}\nstate: rec x . {votes?when; x, do stop; x}";
    for condition in
        ["to@yes > 2", "to@yes > 3", "to[1]@yes and not to@yes", "to@crashed or to[2]@end", "0", "1"]
    {
        assert!(reads_back_from_mcscm(&format!("{voters}\nassert never {condition}")));
    }
}
