//! A fixed number of worker threads, always busy with the most urgent jobs.
//!
//! A job that outranks a running one does not wait for it: the running job is interrupted and goes
//! back into the queue. So however many files are being checked, the one being typed in is next.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use kmc_checker::v2::Cancel;

/// Later is more urgent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    /// What is only nice to know, such as capacities.
    Detail,
    /// The check of a system at small values of its constants.
    SmallSize,
    Verdict,
}

/// The class decides, then the time of the edit; among equals, the first to be submitted.
type Rank = (Class, Instant, Reverse<u64>);

/// Returns whether it is done. It must not panic, and should return soon once it is cancelled.
type Job = Box<dyn FnMut(&Cancel) -> bool + Send>;

pub struct Pool(Arc<Shared>);

/// Dropping this withdraws the job, or cancels it if it runs.
pub struct Ticket {
    shared: Arc<Shared>,
    rank: Rank,
}

struct Shared {
    workers: usize,
    cores: usize,
    state: Mutex<State>,
    work: Condvar,
}

#[derive(Default)]
struct State {
    submitted: u64,
    waiting: BTreeMap<Rank, Job>,
    /// The jobs that run and are still wanted.
    running: BTreeMap<Rank, Cancel>,
}

impl Pool {
    pub fn new(workers: usize, cores: usize) -> Self {
        let shared = Arc::new(Shared { workers, cores, state: Mutex::default(), work: Condvar::new() });
        for _ in 0..workers {
            let shared = shared.clone();
            std::thread::spawn(move || shared.work());
        }
        Self(shared)
    }

    /// How many threads one search may use: the cores, shared among the searches that run or wait.
    pub fn share_of_cores(&self) -> usize {
        let state = self.0.lock();
        let ranks = state.running.keys().chain(state.waiting.keys());
        (self.0.cores / ranks.filter(|rank| rank.0 == Class::Verdict).count().max(1)).max(1)
    }

    pub fn submit(
        &self,
        class: Class,
        edit: Instant,
        job: impl FnMut(&Cancel) -> bool + Send + 'static,
    ) -> Ticket {
        let mut state = self.0.lock();
        state.submitted += 1;
        let rank = (class, edit, Reverse(state.submitted));
        state.waiting.insert(rank, Box::new(job));
        let mut busy = state.running.iter().filter(|(_, cancel)| !cancel.is_cancelled());
        let free = self.0.workers - busy.clone().count();
        for waiting in state.waiting.keys().rev().skip(free) {
            match busy.next() {
                Some((running, cancel)) if running < waiting => cancel.cancel(),
                _ => break,
            }
        }
        self.0.work.notify_one();
        Ticket { shared: self.0.clone(), rank }
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn work(&self) {
        let mut state = self.lock();
        loop {
            let Some((rank, mut job)) = state.waiting.pop_last() else {
                state = self.work.wait(state).unwrap_or_else(PoisonError::into_inner);
                continue;
            };
            let cancel = Cancel::default();
            state.running.insert(rank, cancel.clone());
            drop(state);
            let done = job(&cancel);
            state = self.lock();
            if state.running.remove(&rank).is_some() && !done {
                state.waiting.insert(rank, job);
                self.work.notify_one();
            }
        }
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        let mut state = self.shared.lock();
        state.waiting.remove(&self.rank);
        if let Some(cancel) = state.running.remove(&self.rank) {
            cancel.cancel();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::{Sender, channel};
    use std::time::Duration;

    use super::*;

    /// Says that it has started, and runs until it is cancelled.
    fn endless(name: &'static str, log: &Sender<&'static str>) -> impl FnMut(&Cancel) -> bool + use<> {
        let log = log.clone();
        move |cancel| {
            let _ = log.send(name);
            while !cancel.is_cancelled() {
                std::thread::sleep(Duration::from_millis(1));
            }
            false
        }
    }

    #[test]
    fn only_searches_for_a_verdict_share_the_cores() {
        let (pool, now) = (Pool::new(0, 4), Instant::now());
        let mut tickets = Vec::new();
        let mut share_after = |class| {
            tickets.push(pool.submit(class, now, |_| true));
            pool.share_of_cores()
        };
        assert_eq!([Class::Verdict, Class::SmallSize, Class::Detail].map(&mut share_after), [4; 3]);
        assert_eq!([Class::Verdict; 4].map(share_after), [2, 1, 1, 1]);
    }

    #[test]
    fn a_later_edit_interrupts_and_the_earlier_job_resumes() {
        let (pool, (log, started), now) = (Pool::new(1, 1), channel(), Instant::now());
        let next = || started.recv_timeout(Duration::from_secs(60)).unwrap();
        let at = |second| now + Duration::from_secs(second);
        let old = pool.submit(Class::Verdict, at(1), endless("old", &log));
        assert_eq!(next(), "old");
        let _detail = pool.submit(Class::Detail, at(3), endless("detail", &log));
        drop(pool.submit(Class::Verdict, at(0), endless("withdrawn", &log)));
        let new = pool.submit(Class::Verdict, at(2), endless("new", &log));
        assert_eq!(next(), "new");
        drop(new);
        assert_eq!(next(), "old");
        drop(old);
        assert_eq!(next(), "detail");
    }
}
