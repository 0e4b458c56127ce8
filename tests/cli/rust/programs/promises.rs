//! What the manual promises of the typed endpoints and the monitors, one case a function.

mod chat;
mod peek;
mod pool;
mod race;
mod shop;

use std::pin::pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};

/// Polls once, and then cancels.
fn poll<T>(future: impl Future<Output = T>) -> Option<T> {
    match pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(value) => Some(value),
        Poll::Pending => None,
    }
}

#[track_caller]
fn at_once<T, E: std::fmt::Debug>(future: impl Future<Output = Result<T, E>>) -> T {
    poll(future).expect("it need not wait").unwrap()
}

macro_rules! unwrap {
    ($pattern:pat = $value:expr) => {
        let $pattern = $value else { panic!("not {}", stringify!($pattern)) };
    };
}

fn cancelled_waits_lose_nothing() {
    let chat::Endpoints { a, b } = chat::connect();
    assert_eq!((poll(b.readable()), poll(a.writable())), (None, Some(())));
    unwrap!(chat::Attempt::Done(a) = at_once(a.send_text("hello".into())));
    assert_eq!((poll(b.readable()), poll(b.readable()), poll(a.writable())), (Some(()), Some(()), None));
    unwrap!(chat::b::OpenEvent::Text(text, _b) = at_once(b.recv()));
    assert_eq!((&*text, poll(a.writable())), ("hello", Some(())));
}

fn two_full_queues_are_no_deadlock() {
    let chat::Endpoints { a, b } = chat::connect();
    unwrap!(chat::Attempt::Done(a) = at_once(a.send_text("1".into())));
    let mut waiting = pin!(a.send_text("2".into()));
    assert!(poll(&mut waiting).is_none());
    unwrap!(chat::Attempt::Done(b) = at_once(b.send_text("3".into())));
    unwrap!(chat::Attempt::Blocked(_a, first) = at_once(waiting));
    unwrap!(chat::Attempt::Blocked(_b, second) = at_once(b.send_text("4".into())));
    assert_eq!([first, second], ["2", "4"]);
}

fn a_dropped_partner_is_an_error_after_its_last_message() {
    let chat::Endpoints { a, b } = chat::connect();
    drop(at_once(a.send_text("last".into())));
    unwrap!(chat::b::OpenEvent::Text(_, b) = at_once(b.recv()));
    assert_eq!(poll(b.readable()), Some(()));
    assert_eq!(poll(b.recv()).unwrap().err(), Some(chat::Error::Dropped { partner: "A" }));
    let chat::Endpoints { a, b } = chat::connect();
    drop(b);
    assert_eq!(poll(a.send_bye()).unwrap().unwrap_err().to_string(), "B was dropped before its end");
}

fn a_message_that_is_passed_over_keeps_its_room() {
    let peek::Endpoints { a, b, c } = peek::connect();
    let a = at_once(a.send_later());
    assert_eq!((poll(b.readable()), poll(a.writable())), (None, None));
    at_once(c.send_go());
    unwrap!(peek::b::FirstEvent::Go(b) = at_once(b.recv()));
    assert_eq!(poll(a.writable()), None);
    let peek::b::AwaitLaterEvent::Later(b) = at_once(b.recv());

    // Once the reader has discarded, nothing waits for it, and what it was sent is dropped.
    let token = Arc::new(());
    let a = at_once(a.send_more(token.clone()));
    assert_eq!((poll(a.writable()), Arc::strong_count(&token)), (None, 2));
    let _end = b.do_quit().unwrap();
    at_once(a.send_more(token.clone()));
    assert_eq!(Arc::strong_count(&token), 1);
}

fn whoever_loses_a_shared_queue_keeps_the_other_steps() {
    let race::Endpoints { giver: [first, second], taker: [quick, slow] } = race::connect();
    assert_eq!(poll(second.writable()), Some(()));
    unwrap!(race::Attempt::Done(_) = at_once(first.send_job()));
    unwrap!(race::Attempt::Blocked(second, ()) = at_once(second.send_job()));
    second.do_quit().unwrap();
    assert_eq!(poll(slow.readable()), Some(()));
    unwrap!(race::Attempt::Done(_) = quick.try_recv().unwrap());
    unwrap!(race::Attempt::Blocked(slow, ()) = slow.try_recv().unwrap());
    assert_eq!(poll(slow.readable()), None);
    slow.do_quit().unwrap();
}

fn numbers_are_checked_at_run_time() {
    let pool::Endpoints { boss, worker: [_first, second] } = pool::connect();
    assert_eq!((boss.left(), second.index()), (1, 2));
    assert_eq!(
        (boss.can_send_job(2, 7), boss.can_send_job(3, 7), boss.can_send_job(2, 9)),
        (true, false, false)
    );
    unwrap!(pool::Attempt::Done(boss) = at_once(boss.send_job(2, 7)));
    assert_eq!((poll(boss.room_to_send_job(1, 7)), poll(boss.writable())), (None, None));
    let pool::worker::WorkEvent::Job(number, second) = at_once(second.recv());
    let _second = at_once(second.send_done());
    assert_eq!((number, boss.left(), boss.can_send_job(2, 7)), (7, 0, false));
    let pool::boss::GivingEvent::Done(from, boss) = at_once(boss.recv());
    assert_eq!(from, 2);
    let error = poll(boss.send_job(3, 7)).unwrap().unwrap_err();
    assert_eq!(error.to_string(), "Boss cannot send_job(3, 7) at Giving(left = 1)");
}

fn an_idle_server_learns_that_all_have_finished() {
    let pool::Endpoints { boss, worker: [first, _second] } = pool::connect();
    let mut waiting = pin!(first.recv());
    assert!(poll(&mut waiting).is_none());
    boss.do_stop().unwrap();
    assert_eq!(
        poll(waiting).unwrap().unwrap_err(),
        pool::Error::Finished { participant: "Worker[1]", state: "Work" }
    );
}

fn a_crash_is_a_step_and_a_send_can_fail() {
    let log = Arc::new(Mutex::new(Vec::new()));
    let lines = log.clone();
    let shop::Endpoints { buyer, shop } =
        shop::connect_with_log(move |it| lines.lock().unwrap().push(it.to_string()));
    unwrap!(shop::Attempt::Done(shop) = shop.otherwise().unwrap());
    drop(buyer);
    unwrap!(shop::Attempt::Blocked(shop, ()) = at_once(shop.send_offer()));
    let shop::shop::OfferingEvent::BuyerClosed(_) = at_once(shop.recv());
    let expected = [
        r#"{"from": "Shop", "to": "Shop", "kind": "silent", "message": "else"}"#,
        r#"{"from": "Buyer", "to": "Buyer", "kind": "crash", "message": ""}"#,
        r#"{"from": "Buyer", "to": "Shop", "kind": "closed", "message": ""}"#,
    ];
    assert_eq!(*log.lock().unwrap(), expected);

    let shop::Endpoints { buyer, shop } = shop::connect();
    let _buyer = at_once(buyer.send_ask());
    assert!(matches!(shop.otherwise(), Ok(shop::Attempt::Blocked(..))));
}

fn a_monitor_follows_what_it_is_told() {
    let mut boss = pool::boss::monitor();
    assert!(boss.may_stop(), "`do stop` needs no report");
    boss.sent("Worker[2]", "job(8)").unwrap();
    let violation = boss.sent("Worker[1]", "job(8)").unwrap_err().to_string();
    assert_eq!(
        violation,
        "Boss took the step Worker[1]!job(8), where the model allows Worker[1]?done or Worker[2]?done"
    );
    assert!(!boss.may_stop() && boss.sent("Worker[2]", "done").is_err());
    boss.received("Worker[2]", "done").unwrap();
    assert_eq!(boss.expected().len(), 6);
    assert_eq!(format!("{:?}", [2, 3].map(pool::worker::monitor)), "[Some(Worker[2] at Work), None]");
}

fn a_log_is_json() {
    let event = chat::Event { from: "\"", to: "\\", kind: "send", message: "\u{7}é" };
    assert_eq!(
        event.with("id", 7),
        r#"{"id": "7", "from": "\"", "to": "\\", "kind": "send", "message": "\u0007é"}"#
    );
}

fn main() {
    cancelled_waits_lose_nothing();
    two_full_queues_are_no_deadlock();
    a_dropped_partner_is_an_error_after_its_last_message();
    a_message_that_is_passed_over_keeps_its_room();
    whoever_loses_a_shared_queue_keeps_the_other_steps();
    numbers_are_checked_at_run_time();
    an_idle_server_learns_that_all_have_finished();
    a_crash_is_a_step_and_a_send_can_fail();
    a_monitor_follows_what_it_is_told();
    a_log_is_json();
}
