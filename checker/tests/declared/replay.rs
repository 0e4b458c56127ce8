//! Holds the replay of logs to the reference: real logs, and logs with one slip.

use std::cell::Cell;
use std::num::NonZero;
use std::ops::ControlFlow;

use fastrand::Rng;
use kmc_checker::v2::replay::{Act, Event, Options, Origin, Replay, Stop};
use kmc_checker::v2::{self, Budget, Configuration, MessageId, NameId, Rule, Step, System, Tuning};

use crate::breaks::features;
use crate::breed::breed;
use crate::compare::{Agreement, Disagreement, ensure};
use crate::convert::{self, participant, peer};
use crate::logs::{self, Line, Told};
use crate::protocol::Protocol;
use crate::{hold, setting};

fn event(line: usize, &(who, told): &Line) -> Event {
    let act = match told {
        Told::Send(to, label) => Act::Send(peer(&to), MessageId(label.into())),
        Told::Lose(to, label) => Act::Lose(peer(&to), MessageId(label.into())),
        Told::Receive(from, label) => Act::Receive(peer(&from), MessageId(label.into())),
        Told::Do => Act::Silent(NameId(0)),
        Told::Else => Act::Else,
        Told::Close(to) => Act::Close(peer(&to)),
        Told::Closed(from) => Act::Closed(peer(&from)),
        Told::Crash => Act::Crash,
    };
    Event { participant: participant(who), act, origin: Origin { log: 0, line: line as u64 } }
}

#[derive(Debug)]
struct Replayed {
    stop: Option<Stop>,
    has_dropped_states: bool,
    untaken: Vec<v2::TransitionId>,
    execution: Vec<(Step, Option<Origin>)>,
}

impl Replayed {
    fn of(system: &System, log: &[Line], without: Option<Rule>, adjust: impl Fn(&mut Options)) -> Self {
        let (mut options, mut tuning) = (Options::default(), Tuning::default());
        (options.keeps_coverage, options.keeps_execution, tuning.without) = (true, true, without);
        options.max_states = usize::MAX;
        adjust(&mut options);
        // Merges go ahead with what they know of some logs, and wait for all of others.
        tuning.patience = log.len() % 3 * 8;
        let budget = Budget::default().with_tuning(tuning);
        let mut replay = Replay::new(system, options, &budget);
        let mut run = replay.start();
        let given = log.iter().enumerate().try_for_each(|(at, line)| {
            replay.give(&mut run, event(at, line))?;
            if log[at + 1..].iter().all(|later| later.0 != line.0) {
                replay.end_events_of(participant(line.0));
            }
            Ok(())
        });
        let stop = given.and_then(|()| replay.finish(&mut run)).err();
        Self {
            stop,
            has_dropped_states: replay.has_dropped_states(),
            untaken: replay.untaken(),
            execution: replay.execution(&run),
        }
    }

    fn refused_line(&self) -> Option<usize> {
        let Some(Stop::Refused(refusal)) = &self.stop else { return None };
        refusal.event.map(|event| event.origin.line as usize)
    }
}

/// Tells whether the log fits.
fn agree(protocol: &Protocol, system: &System, log: &[Line], is_causal: bool) -> Result<bool, Disagreement> {
    let truth = logs::judge(protocol, log, is_causal);
    let fits = truth.fitting == log.len();
    let found = Replayed::of(system, log, None, |options| options.is_causal = is_causal);
    ensure!(found.stop.is_none() == fits, "a wrong verdict on a log", (is_causal, log, &truth, &found));
    let is_right_line =
        found.refused_line() == Some(truth.fitting) || (is_causal && found.refused_line().is_some());
    ensure!(fits || is_right_line, "a refusal at the wrong line", (log, &truth, &found));

    let narrow =
        Replayed::of(system, log, None, |it| (it.is_causal, it.width) = (is_causal, NonZero::new(1)));
    let is_open = narrow.stop.is_some() && narrow.has_dropped_states;
    ensure!(is_open || narrow.stop.is_none() == fits, "a wrong verdict of a narrow search", (log, &narrow));
    let apart = Replayed::of(system, log, None, |it| (it.is_causal, it.ignores_queues) = (is_causal, true));
    ensure!(!fits || apart.stop.is_none(), "a refusal without queues of what fits", (log, &apart));

    let steps: Vec<_> = found.execution.iter().map(|it| it.0).collect();
    ensure!(Configuration::after(system, &steps).is_some(), "an execution that does not run", (log, &found));
    let mut lines: Vec<_> = found.execution.iter().filter_map(|it| Some(it.1?.line as usize)).collect();
    lines.sort_by_key(|&line| if is_causal { log[line].0 } else { 0 });
    let mut all = Vec::from_iter(0..truth.fitting);
    all.sort_by_key(|&line| if is_causal { log[line].0 } else { 0 });
    ensure!(lines == all || (is_causal && !fits), "an execution of another log", (log, &found));
    if !fits {
        return Ok(false);
    }

    let is_covered = |id| !found.untaken.contains(&id);
    let is_sound = protocol
        .branches()
        .all(|(id, _)| !is_covered(convert::transition(protocol, id)) || truth.taken.contains(&id));
    ensure!(is_sound, "coverage of what no execution takes", (log, &truth, &found));
    ensure!(
        steps.iter().filter_map(|it| it.transition()).all(is_covered),
        "coverage misses a step",
        (log, &found)
    );

    let whole = Replayed::of(system, log, None, |options| {
        (options.is_causal, options.is_complete) = (is_causal, true)
    });
    ensure!(
        whole.stop.is_none() == truth.is_complete,
        "a wrong verdict on an end",
        (is_causal, log, &truth, &whole)
    );
    Ok(true)
}

/// What is left of a real log when some are not followed must pass, and what one machine cannot do must not.
fn agree_on_a_part(
    protocol: &Protocol,
    system: &System,
    [real, slipped]: [&[Line]; 2],
    rng: &mut Rng,
) -> Agreement {
    let part = |log: &[Line], followed: &[usize], is_causal| {
        let own: Vec<_> = log.iter().copied().filter(|line| followed.contains(&line.0)).collect();
        let ids: Vec<_> = followed.iter().copied().map(participant).collect();
        (
            Replayed::of(system, &own, None, |it| {
                (it.followed, it.is_causal) = (Some(ids.clone()), is_causal)
            }),
            own,
        )
    };
    let some: Vec<_> = protocol.participants().filter(|_| rng.bool()).collect();
    let (found, _) = part(real, &some, rng.bool());
    ensure!(found.stop.is_none(), "a part of a real log is refused", (real, &some, &found));
    let who = rng.usize(protocol.participants());
    let (found, own) = part(slipped, &[who], false);
    let (fitting, most) =
        (found.refused_line().unwrap_or(own.len()), logs::fitting_alone(protocol, who, &own));
    ensure!(fitting <= most, "one side's slip is missed", (own, &found));
    Ok(())
}

#[test]
fn logs_are_judged_as_the_reference_does() {
    let systems = setting("KMC_SYSTEMS", 4_000);
    let (refused, reordered) = (Cell::new(0), Cell::new(0));
    let tally = hold(systems, |judgement, tally| {
        tally.count_features(judgement);
        let (protocol, system) = (judgement.protocol, convert::system(judgement.protocol));
        let mut rng = Rng::with_seed(protocol.branches().count() as u64);
        for _ in 0..2 {
            let real = logs::walk(protocol, &mut rng);
            for is_causal in [false, true] {
                ensure!(
                    agree(protocol, &system, &real, is_causal)?,
                    "the reference refuses a real log",
                    real
                );
            }
            let slipped = logs::slip(protocol, &real, &mut rng);
            let [ordered, causal] =
                [false, true].map(|is_causal| agree(protocol, &system, &slipped, is_causal));
            let (ordered, causal) = (ordered?, causal?);
            refused.set(refused.get() + u64::from(!causal));
            reordered.set(reordered.get() + u64::from(causal && !ordered));
            agree_on_a_part(protocol, &system, [&real, &slipped], &mut rng)?;
        }
        Ok(())
    });
    println!("{} slips are refused, and {} fit only in another order", refused.get(), reordered.get());
    assert!(refused.get() > systems / 4 && reordered.get() > systems / 50);
    tally.assert_all_are_common(systems);
}

/// A set that is too small loses executions, so the harm is a real log refused.
#[test]
fn each_broken_rule_of_the_replay_is_caught() {
    use Rule::*;
    let is_missed = |&rule: &Rule| {
        let (mut tried, mut rng) = (0, Rng::with_seed(1));
        breed(setting("KMC_SEED", 1), features(rule), |judgement| {
            tried += 1;
            let system = convert::system(judgement.protocol);
            let is_harmed = (0..8).any(|_| {
                let log = logs::walk(judgement.protocol, &mut rng);
                let refuses =
                    |without| Replayed::of(&system, &log, without, |it| it.is_causal = true).stop.is_some();
                refuses(Some(rule)) && !refuses(None)
            });
            if is_harmed {
                println!("without {rule:?}, caught after {tried} systems");
            }
            if is_harmed || tried == 20_000 {
                ControlFlow::Break(!is_harmed)
            } else {
                ControlFlow::Continue(())
            }
        })
    };
    let rules =
        [Writers, OtherReaders, OtherWriters, Readers, Rendezvous, Closed, FailingSend, Else, GoClose];
    assert_eq!(rules.into_iter().filter(is_missed).collect::<Vec<_>>(), []);
}
