//! Work on several threads whose results arrive in order.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

/// As much as the main thread has, so that a file is read alike alone and among others.
const STACK: usize = 8 << 20;

/// Gives `consume` what `work` emits for each item in turn, as soon as all before it is consumed.
pub fn for_each<T: Sync, R: Send>(
    items: &[T],
    threads: usize,
    work: impl Fn(&T, &mut dyn FnMut(R)) + Sync,
    mut consume: impl FnMut(R),
) {
    let (threads, next) = (threads.min(items.len()), AtomicUsize::new(0));
    thread::scope(|scope| {
        // `None` ends an item.
        let (sender, receiver) = mpsc::channel::<(usize, Option<R>)>();
        let mut started = 0;
        while threads > 1 && started < threads {
            let (sender, next, work) = (sender.clone(), &next, &work);
            let worker = move || {
                loop {
                    let position = next.fetch_add(1, Ordering::Relaxed);
                    let Some(item) = items.get(position) else { break };
                    let send = |result| drop(sender.send((position, result)));
                    work(item, &mut |result| send(Some(result)));
                    send(None);
                }
            };
            if thread::Builder::new().stack_size(STACK).spawn_scoped(scope, worker).is_err() {
                break;
            }
            started += 1;
        }
        drop(sender);
        if started == 0 {
            return items.iter().for_each(|item| work(item, &mut consume));
        }

        let mut waiting: Vec<(Vec<R>, bool)> = items.iter().map(|_| (Vec::new(), false)).collect();
        let mut due = 0;
        for (position, result) in receiver {
            let (results, is_done) = &mut waiting[position];
            *is_done = result.is_none();
            results.extend(result);
            while let Some((results, is_done)) = waiting.get_mut(due) {
                std::mem::take(results).into_iter().for_each(&mut consume);
                if !*is_done {
                    break;
                }
                due += 1;
            }
        }
    });
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn a_late_first_result_still_comes_first() {
        // The first item cannot finish before the last has started.
        let barrier = Barrier::new(2);
        let work = |&item: &u32, emit: &mut dyn FnMut(u32)| {
            emit(item);
            if item == 10 || item == 30 {
                barrier.wait();
            }
            emit(item + 1);
        };
        let mut seen = Vec::new();
        for_each(&[10, 20, 30], 2, work, |result| seen.push(result));
        assert_eq!(seen, [10, 11, 20, 21, 30, 31]);
    }
}
