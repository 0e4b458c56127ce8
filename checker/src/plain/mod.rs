//! The engine for the paper's systems, which only send and receive, on unbounded channels.

mod alphabet;
mod attempt;
mod bound_skipping;
mod capacity;
mod certain;
mod dead;
mod decide;
pub(crate) mod net;
mod race;
pub(crate) mod search;
mod steps;
mod witness;

pub(crate) use self::capacity::capacities;
pub(crate) use self::decide::decide;
use self::net::Net;
use crate::system::System;

/// Whether every search of this plain system takes the same moves, so that any proof of it is the paper's.
pub(crate) fn is_directed_session(system: &System) -> bool {
    let net = Net::new(system);
    net.is_session && net.is_directed
}
