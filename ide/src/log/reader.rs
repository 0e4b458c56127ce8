//! One pass over the logs: gives each event to its conversation, and words what stops it.

use std::borrow::Cow;
use std::io::BufRead;
use std::ops::Range;

use kmc_checker::v2::replay::{Event, Obstacle, Origin, Replay, Run, Stop};
use kmc_checker::v2::{Budget, Limit, ParticipantId};
use kmc_model::Model;
use kmc_report::replay::{Narrator, Spelt, untaken};
use kmc_report::text::{count, thousands};
use kmc_report::words::Words;
use kmc_syntax::names::quote;
use serde_json::Value;

use super::Settings;
use super::conversations::{Conversations, MAX_OPEN};
use super::lines::{self, Lines};
use super::names::{Misfit, Names};
use super::outcome::{Finding, Kind, Outcome};

type Found<T> = Result<T, Box<Finding>>;

/// Also tells whether it has dropped states that fit.
pub fn pass<R: BufRead>(
    model: &Model,
    logs: u32,
    open: &mut impl FnMut(u32) -> Result<R, String>,
    settings: &Settings,
    budget: &Budget,
) -> (Outcome, bool) {
    let mut reader = Reader {
        model,
        settings,
        names: Names::new(model),
        replay: Replay::new(&model.system, settings.options.clone(), budget),
        has_acted: vec![false; model.participants.len()],
        outcome: Outcome::default(),
    };
    let mut read = |logs: Range<u32>| {
        let log = |log| match open(log) {
            Ok(source) => Ok(Log { index: log, lines: Lines::new(source), owner: None }),
            Err(message) => Err(Finding::new(Kind::Unreadable, Origin { log, line: 0 }, message)),
        };
        reader.follow(&mut logs.map(log).collect::<Found<Vec<_>>>()?)
    };
    let done =
        if settings.is_separate { (0..logs).try_for_each(|log| read(log..log + 1)) } else { read(0..logs) };
    let Reader { replay, outcome, .. } = reader;
    let covers = settings.options.keeps_coverage && done.is_ok();
    let untaken = covers.then(|| untaken(&Words::new(model), &replay.untaken(), |it| replay.follows(it)));
    (Outcome { finding: done.err(), untaken, ..outcome }, replay.has_dropped_states())
}

struct Log<R> {
    index: u32,
    lines: Lines<R>,
    /// In a merge of several, whose it is.
    owner: Option<ParticipantId>,
}

struct Reader<'a> {
    model: &'a Model,
    settings: &'a Settings,
    names: Names<'a>,
    replay: Replay<'a>,
    has_acted: Vec<bool>,
    outcome: Outcome,
}

/// The one run, or with a field to group by, the many.
struct Runs {
    only: Run,
    grouped: Conversations,
}

impl Reader<'_> {
    /// Logs that belong together.
    fn follow<R: BufRead>(&mut self, logs: &mut [Log<R>]) -> Found<()> {
        self.replay.expect_events();
        self.has_acted.fill(false);
        let mut runs = Runs { only: self.replay.start(), grouped: Conversations::default() };
        let mut done = match logs {
            [only] => self.drain(only, &mut runs),
            _ => self.merge(logs, &mut runs),
        };
        let Runs { mut only, grouped } = runs;
        if self.settings.group_by.is_some() || self.settings.is_separate {
            let more = if self.settings.group_by.is_some() { grouped.count() } else { 1 };
            *self.outcome.conversations.get_or_insert(0) += more;
        }
        let end = Origin { log: logs[0].index, line: 0 };
        let mut finish = |name: Option<&str>, run: &mut Run| {
            self.replay.finish(run).map_err(|stop| self.stopped(stop, end, name))
        };
        done = done.and_then(|()| match grouped.count() {
            0 => finish(None, &mut only),
            _ => grouped.into_open().try_for_each(|(name, mut run)| finish(Some(&name), &mut run)),
        });
        self.outcome.execution = self.replay.execution(&only);
        done.map_err(|mut finding| {
            let Origin { log, line } = finding.origin;
            let log = logs.iter().find(|it| it.index == log && line > 0);
            finding.text = log.and_then(|log| log.lines.text(line));
            finding
        })
    }

    fn drain<R: BufRead>(&mut self, log: &mut Log<R>, runs: &mut Runs) -> Found<()> {
        while self.read_event(log, false, runs)? {}
        Ok(())
    }

    fn merge<R: BufRead>(&mut self, logs: &mut [Log<R>], runs: &mut Runs) -> Found<()> {
        let mut unfinished = Vec::new();
        for log in logs {
            let has_more = self.read_event(log, true, runs)?;
            unfinished.extend(has_more.then_some(log));
        }
        for silent in self.model.system.participants().filter(|it| !self.has_acted[it.index()]) {
            self.replay.end_events_of(silent);
        }
        let held = |replay: &Replay, log: &Log<R>| log.owner.map(|it| replay.held(it));
        while let Some(at) = (0..unfinished.len()).min_by_key(|&at| held(&self.replay, unfinished[at])) {
            if !self.read_event(unfinished[at], true, runs)? {
                unfinished.remove(at).owner.into_iter().for_each(|owner| self.replay.end_events_of(owner));
            }
        }
        Ok(())
    }

    /// Gives the log's next event of someone followed to its run, and tells whether there was one.
    #[inline]
    fn read_event<R: BufRead>(&mut self, log: &mut Log<R>, has_owner: bool, runs: &mut Runs) -> Found<bool> {
        let group_by = self.settings.group_by.as_deref();
        loop {
            let (line, text) = match log.lines.next() {
                Ok(Some(next)) => next,
                Ok(None) => return Ok(false),
                Err(message) => {
                    let origin = Origin { log: log.index, line: log.lines.number };
                    return Err(Finding::new(Kind::Unreadable, origin, message));
                }
            };
            let origin = Origin { log: log.index, line };
            let unreadable = |message| Finding::new(Kind::Unreadable, origin, message);
            let fields = lines::fields(text, group_by).map_err(unreadable)?;
            let (participant, act) = match self.names.event(&fields, |it| self.replay.follows(it)) {
                Ok(Some(event)) => event,
                Ok(None) => {
                    self.outcome.skipped += 1;
                    continue;
                }
                Err(Misfit::Unreadable(message)) => return Err(unreadable(message)),
                Err(Misfit::Stranger(message)) => {
                    let name = group_by.and_then(|field| conversation(field, fields.group.as_ref()).ok());
                    let run = name.as_ref().and_then(|name| runs.grouped.run(name)).unwrap_or(&runs.only);
                    let mut finding = Finding::new(Kind::Violation, origin, message);
                    finding.before = self.spelt(&run.last_events());
                    finding.conversation = name.map(String::from);
                    return Err(finding);
                }
            };
            if has_owner && log.owner != Some(participant) {
                log.owner = Some(self.new_owner(log.owner, participant, origin)?);
            }
            self.has_acted[participant.index()] = true;
            self.outcome.events += 1;
            let event = Event { participant, act, origin };
            let Some(field) = group_by else {
                let done = self.replay.give(&mut runs.only, event);
                return done.map(|()| true).map_err(|stop| self.stopped(stop, origin, None));
            };
            let name = conversation(field, fields.group.as_ref()).map_err(unreadable)?;
            let done = runs.grouped.give(&mut self.replay, &name, event);
            done.map_err(|stop| self.stopped(stop, origin, Some(&name)))?;
            if runs.grouped.open > MAX_OPEN {
                let message = format!("More than {} are open at once.", count(MAX_OPEN, "conversation"));
                return Err(Finding::new(Kind::Limit("conversations"), origin, message));
            }
            return Ok(true);
        }
    }

    fn new_owner(
        &self,
        old: Option<ParticipantId>,
        new: ParticipantId,
        origin: Origin,
    ) -> Found<ParticipantId> {
        let words = Words::new(self.model);
        let message = match old {
            None if !self.has_acted[new.index()] => return Ok(new),
            None => format!("An earlier log is {}'s too.", words.name(new)),
            Some(old) => {
                format!("This log is {}'s, and this event is {}'s.", words.name(old), words.name(new))
            }
        };
        let mut finding = Finding::new(Kind::Unreadable, origin, message);
        let help =
            "Several logs are merged, one for each participant. If each is a whole run, use `--separate`.";
        finding.explanation.help = Some(help.into());
        Err(finding)
    }

    /// `read` is the line that was read last, or at the end none.
    #[cold]
    fn stopped(&self, stop: Stop, read: Origin, conversation: Option<&str>) -> Box<Finding> {
        let limit = |name, message| Finding::new(Kind::Limit(name), read, message);
        let mut finding = match stop {
            Stop::Refused(refusal) => {
                let narrator = self.narrator();
                let mut explanation = narrator.explain(&refusal);
                let helps = [self.missing_log(refusal.obstacle), explanation.help];
                explanation.help = helps.into_iter().flatten().reduce(|one, other| format!("{one} {other}"));
                Box::new(Finding {
                    kind: if refusal.event.is_some() { Kind::Violation } else { Kind::Incomplete },
                    origin: refusal.event.or(refusal.before.last().copied()).map_or(read, |it| it.origin),
                    text: None,
                    event: refusal.event.map(|event| narrator.spell(event)),
                    conversation: None,
                    explanation,
                    before: self.spelt(&refusal.before),
                })
            }
            Stop::Limit(Limit::Time) => limit("time", "Time ran out here.".into()),
            Stop::Limit(Limit::Cancelled) => limit("cancelled", "The replay was stopped here.".into()),
            Stop::Limit(Limit::Memory) => limit(
                "memory",
                "The states that fit, with the messages that wait in them, fill the memory allowed.".into(),
            ),
            _ => {
                let most = thousands(self.settings.options.max_states as u64);
                let mut finding = limit(
                    "states",
                    format!("The states that fit at this point are more than the limit of {most}."),
                );
                let order = if self.settings.options.is_causal { " in one ordered log" } else { "" };
                let help =
                    format!("Log the silent steps, losses and crashes too{order}, or raise `--max-states`.");
                finding.explanation.help = Some(help);
                finding
            }
        };
        finding.conversation = conversation.map(String::from);
        finding
    }

    fn narrator(&self) -> Narrator<'_> {
        Narrator {
            words: Words::new(self.model),
            foreign: &self.names.foreign,
            is_causal: self.settings.options.is_causal,
        }
    }

    fn spelt(&self, events: &[Event]) -> Vec<(Origin, Spelt)> {
        let narrator = self.narrator();
        events.iter().map(|&event| (event.origin, narrator.spell(event))).collect()
    }

    /// A log that waits for someone who has not logged anything may well be one side's alone.
    fn missing_log(&self, obstacle: Obstacle) -> Option<String> {
        let (Obstacle::Unsent(id) | Obstacle::Alone(id) | Obstacle::Full(id)) = obstacle else { return None };
        let partner = self.model.system.exchange(id)?.partner;
        (!self.has_acted[partner.index()]).then(|| {
            let name = Words::new(self.model).name(partner);
            format!(
                "No event so far is {name}'s. If it keeps no log, name those who do with `--participant`."
            )
        })
    }
}

fn conversation<'v>(field: &str, value: Option<&'v Value>) -> Result<Cow<'v, str>, String> {
    match value {
        Some(Value::String(name)) => Ok(name.into()),
        // A larger number would be rounded, and could then pass for another.
        Some(Value::Number(number)) if !number.is_f64() => Ok(number.to_string().into()),
        Some(_) => Err(format!("{} must be a string, or a whole number of 64 bits.", quote(field))),
        None => Err(format!("This event has no {} to tell its conversation.", quote(field))),
    }
}
