//! Walks through each system at random, with a thread for each participant, and writes its log.
//! A hang or an error that the model does not explain fails the program.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use fastrand::Rng;
use runtime::endpoint::{self, Attempt, Endpoint, Error};
use runtime::monitor::{self, Monitor};
use runtime::table::{Action, Kind, Protocol, Step};
use tokio::sync::watch;

// It has `runtime`, `SYSTEMS` and `RUNS`.
include!("systems.rs");

/// A participant that has taken this many steps is dropped.
const MOST_STEPS: usize = 40;

/// Takes one step, or finds that the one it chose is not possible yet.
async fn try_step(
    at: Endpoint,
    monitor: &mut Monitor,
    protocol: &Protocol,
    me: usize,
    random: &mut Rng,
) -> Result<(Endpoint, bool), Error> {
    let steps = at.state().steps;
    let step = &steps[random.usize(..steps.len())];
    let is_free = |step: &Step| step.is_voluntary() || matches!(step.action, Action::Else(_));
    // To wait is safe only for all of a state's steps at once.
    let is_ready = is_free(step)
        || steps.iter().all(Step::is_incoming)
        || tokio::select! {
            biased;
            () = at.readable(), if step.is_incoming() => true,
            () = at.writable(Some((step.name, step.numbers))), if !step.is_incoming() => true,
            () = at.readable() => false,
            () = at.writable(None) => false,
            () = tokio::task::yield_now(), if steps.iter().any(is_free) => false,
        };
    let attempt = match step.action {
        _ if !is_ready => Attempt::Blocked(at, ()),
        Action::Silent(_) | Action::Close(_) => Attempt::Done(at.take(step.name, step.numbers)?),
        Action::Else(_) => at.otherwise(step.name, |it| it, |it| it)?,
        Action::Send(_, message) => {
            let attempt = at.attempt(step.name, step.numbers, message, |it| it, |it| it).await?;
            match attempt {
                Attempt::Done(next) => {
                    monitor.sent(runtime::event::describe(protocol, me, step).to, message).unwrap();
                    Attempt::Done(next)
                }
                Attempt::Blocked(same, _) => Attempt::Blocked(same, ()),
            }
        }
        Action::Receive(..) | Action::Closed(_) => {
            let got = match steps.iter().all(Step::is_incoming) {
                true => at.recv().await?,
                false => match at.try_recv(|it| it, |it| it)? {
                    Attempt::Done(got) => got,
                    Attempt::Blocked(same, ()) => return Ok((same, false)),
                },
            };
            if let Action::Receive(_, message) = got.step.action {
                assert_eq!(endpoint::unpack::<&str>(got.payload), message);
                monitor.received(runtime::event::describe(protocol, me, got.step).from, message).unwrap();
            }
            Attempt::Done(got.next)
        }
    };
    Ok(match attempt {
        Attempt::Done(next) => (next, true),
        Attempt::Blocked(same, ()) => (same, false),
    })
}

/// Counts the participants that are neither over nor `@idle`. When none is left, the run stops.
struct Busy(AtomicUsize, watch::Sender<bool>);

impl Busy {
    fn change(&self, was: bool, is: bool) {
        if is && !was {
            self.0.fetch_add(1, Ordering::SeqCst);
        } else if was && !is && self.0.fetch_sub(1, Ordering::SeqCst) == 1 {
            self.1.send_replace(true);
        }
    }
}

async fn walk(mut at: Endpoint, protocol: &'static Protocol, me: usize, busy: &Busy, mut random: Rng) {
    let (mut monitor, mut stop) = (monitor::start(protocol, me), busy.1.subscribe());
    let may_crash = protocol.unreliable.iter().any(|group| group.0.contains(&me));
    let (mut left, mut was_busy) = (if may_crash { random.usize(..MOST_STEPS) } else { MOST_STEPS }, true);
    while left > 0 && !at.state().steps.is_empty() {
        let is_busy = at.state().kind == Kind::Active;
        busy.change(std::mem::replace(&mut was_busy, is_busy), is_busy);
        let tried = tokio::select! {
            biased;
            tried = try_step(at, &mut monitor, protocol, me, &mut random) => tried,
            _ = stop.wait_for(|&stop| stop) => break,
        };
        match tried {
            Ok((next, has_moved)) => (at, left) = (next, left - usize::from(has_moved)),
            Err(Error::Dropped { .. }) => break,
            Err(Error::Finished { .. }) if !is_busy => break,
            Err(error) => panic!("{error}"),
        }
    }
    busy.change(was_busy, false);
}

fn main() {
    for (name, protocol) in SYSTEMS {
        let log = Arc::new(Mutex::new(String::new()));
        for run in 0..RUNS {
            let lines = log.clone();
            let write = move |event: runtime::event::Event| {
                *lines.lock().unwrap() += &(event.with("run", run) + "\n")
            };
            let (mut next, mut random) = (endpoint::connect(protocol, Box::new(write)), Rng::with_seed(run));
            let busy = &Busy(protocol.participants.len().into(), watch::Sender::new(false));
            std::thread::scope(|scope| {
                for me in 0..protocol.participants.len() {
                    let walk = walk(next(), protocol, me, busy, random.fork());
                    let thread =
                        std::thread::Builder::new().name(format!("{name}, run {run}, participant {me}"));
                    let work = move || {
                        let runtime =
                            tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap();
                        runtime
                            .block_on(async { tokio::time::timeout(Duration::from_secs(60), walk).await })
                            .unwrap();
                    };
                    thread.spawn_scoped(scope, work).unwrap();
                }
            });
        }
        std::fs::write(format!("{name}.jsonl"), &*log.lock().unwrap()).unwrap();
    }
}
