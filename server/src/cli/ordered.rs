//! Work on several threads whose results arrive in order.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

/// As much as the main thread has, so that a file is read alike alone and among others.
const STACK: usize = 8 << 20;

/// Gives `consume` the result for each item in turn, as soon as it is ready. After an error no
/// more items are started.
pub fn for_each<T: Sync, R: Send, E>(
    items: &[T],
    threads: usize,
    work: impl Fn(&T) -> R + Sync,
    mut consume: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    let (threads, next) = (threads.min(items.len()), AtomicUsize::new(0));
    thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        let mut started = 0;
        while threads > 1 && started < threads {
            let (sender, next, work) = (sender.clone(), &next, &work);
            let worker = move || {
                loop {
                    let position = next.fetch_add(1, Ordering::Relaxed);
                    if items.get(position).is_none_or(|item| sender.send((position, work(item))).is_err()) {
                        break;
                    }
                }
            };
            if thread::Builder::new().stack_size(STACK).spawn_scoped(scope, worker).is_err() {
                break;
            }
            started += 1;
        }
        drop(sender);
        if started == 0 {
            return items.iter().try_for_each(|item| consume(work(item)));
        }

        let (mut ready, mut due) = (BTreeMap::new(), 0);
        for (position, result) in receiver {
            ready.insert(position, result);
            while let Some(result) = ready.remove(&due) {
                consume(result)?;
                due += 1;
            }
        }
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn a_late_first_result_still_comes_first() {
        // The first item cannot finish before the last has started.
        let barrier = Barrier::new(2);
        let work = |&item: &u32| {
            if item == 0 || item == 3 {
                barrier.wait();
            }
            item
        };
        let mut seen = Vec::new();
        let consume = |item| {
            seen.push(item);
            Ok::<_, ()>(())
        };
        for_each(&[0, 1, 2, 3], 2, work, consume).unwrap();
        assert_eq!(seen, [0, 1, 2, 3]);
    }
}
