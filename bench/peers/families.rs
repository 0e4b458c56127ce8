//! Scalable families of systems, in the machine notation. All are safe but `philosophers-deadlock`.

use std::fmt::{Display, Write};

#[derive(Clone, Default)]
struct Machine(String);

impl Machine {
    fn add(&mut self, from: impl Display, action: impl Display, to: impl Display) -> &mut Self {
        let _ = writeln!(self.0, "{from} {action} {to}");
        self
    }

    /// Takes the actions in turn, through fresh states whose names start with `stem`.
    fn path(
        &mut self,
        from: &str,
        actions: impl IntoIterator<Item = String>,
        to: &str,
        stem: &str,
    ) -> &mut Self {
        let mut actions = (1..).zip(actions).peekable();
        let mut here = from.to_owned();
        while let Some((count, action)) = actions.next() {
            let next = if actions.peek().is_some() { format!("{stem}{count}") } else { to.to_owned() };
            self.add(std::mem::replace(&mut here, next.clone()), action, next);
        }
        self
    }
}

fn machine(build: impl FnOnce(&mut Machine)) -> Machine {
    let mut machine = Machine::default();
    build(&mut machine);
    machine
}

fn send(partner: usize, message: impl Display) -> String {
    format!("{partner} ! {message}")
}

fn receive(partner: usize, message: impl Display) -> String {
    format!("{partner} ? {message}")
}

fn labels(count: usize) -> impl Iterator<Item = String> {
    (0..count).map(|label| format!("a{label}"))
}

/// The text of a case such as `pairs 1 20 5`.
pub fn text(case: &str) -> Option<String> {
    let mut words = case.split_whitespace();
    let family = words.next()?;
    let sizes: Vec<usize> = words.map(|word| word.parse().ok()).collect::<Option<_>>()?;
    let machines = match (family, &sizes[..]) {
        ("pairs", &[alphabet, burst, couples]) => pairs(alphabet, burst, couples),
        ("ring", &[size]) => ring(size),
        ("loops", &[couples]) => loops(couples),
        ("pipeline", &[stages, alphabet]) => pipeline(stages, alphabet),
        ("window", &[width, alphabet]) => window(width, alphabet),
        ("commit", &[voters]) => commit(voters),
        ("server", &[clients]) => server(clients),
        ("philosophers", &[seats]) => philosophers(seats, true),
        ("philosophers-deadlock", &[seats]) => philosophers(seats, false),
        _ => return None,
    };
    let framed =
        machines.iter().map(|Machine(lines)| format!(".outputs\n.state graph\n{lines}.marking q0\n.end\n"));
    Some(framed.collect::<Vec<_>>().join("\n"))
}

/// Both members of each couple write a whole burst before either reads.
fn pairs(alphabet: usize, burst: usize, couples: usize) -> Vec<Machine> {
    let member = |me: usize| {
        machine(|m| {
            for step in 0..2 * burst {
                let act = if step < burst { send } else { receive };
                labels(alphabet)
                    .for_each(|a| _ = m.add(format!("q{step}"), act(me ^ 1, a), format!("q{}", step + 1)));
            }
        })
    };
    (0..2 * couples).map(member).collect()
}

fn ring(size: usize) -> Vec<Machine> {
    let turn = |me| [send((me + 1) % size, "value"), receive((me + size - 1) % size, "value")];
    (0..size).map(|me| machine(|m| _ = m.path("q0", turn(me), "q0", "q"))).collect()
}

/// Couples that cycle independently, with different periods, once machine 0 has started them.
fn loops(couples: usize) -> Vec<Machine> {
    let mut machines =
        vec![machine(|m| _ = m.path("q0", (0..couples).map(|c| send(2 * c + 1, "go")), "done", "q"))];
    for couple in 0..couples {
        let (writer, reader) = (2 * couple + 1, 2 * couple + 2);
        let period = |data: String, ack: String| std::iter::repeat_n(data, couple % 7 + 1).chain([ack]);
        machines.push(machine(|m| {
            m.add("q0", receive(0, "go"), "s").path(
                "s",
                period(send(reader, "data"), receive(reader, "ack")),
                "s",
                "d",
            );
        }));
        machines.push(machine(|m| {
            _ = m.path("q0", period(receive(writer, "data"), send(writer, "ack")), "q0", "d")
        }));
    }
    machines
}

/// In `state`, passes each label from one partner on to another.
fn relay(m: &mut Machine, state: &str, from: usize, to: usize, alphabet: usize) {
    for (index, a) in labels(alphabet).enumerate() {
        m.add(state, receive(from, &a), format!("h{index}")).add(format!("h{index}"), send(to, &a), state);
    }
}

fn pipeline(stages: usize, alphabet: usize) -> Vec<Machine> {
    let mut machines = vec![machine(|m| labels(alphabet).for_each(|a| _ = m.add("q0", send(1, a), "q0")))];
    machines.extend((1..=stages).map(|me| machine(|m| relay(m, "q0", me - 1, me + 1, alphabet))));
    machines.push(machine(|m| labels(alphabet).for_each(|a| _ = m.add("q0", receive(stages, a), "q0"))));
    machines
}

/// A sliding window of requests, to an echo server that is started only once the window is full.
fn window(width: usize, alphabet: usize) -> Vec<Machine> {
    let client = machine(|m| {
        for step in 0..width {
            labels(alphabet)
                .for_each(|a| _ = m.add(format!("q{step}"), send(1, a), format!("q{}", step + 1)));
        }
        m.add(format!("q{width}"), send(2, "start"), "w");
        labels(alphabet).for_each(|a| _ = m.add("w", receive(1, &a), "s").add("s", send(1, &a), "w"));
    });
    let echo = machine(|m| relay(m.add("q0", receive(2, "start"), "r"), "r", 0, 0, alphabet));
    vec![client, echo, machine(|m| _ = m.path("q0", [receive(0, "start"), send(1, "start")], "q2", "q"))]
}

/// Rounds of two-phase commit. Each voter remembers its vote, so every combination is a configuration.
fn commit(voters: usize) -> Vec<Machine> {
    let broadcast = |message: &'static str| (1..=voters).map(move |voter| send(voter, message));
    let coordinator = machine(|m| {
        m.path("q0", broadcast("prepare"), &format!("y{voters}"), "p");
        for voter in 1..=voters {
            let tallies = [("y", "yes", "y"), ("y", "no", "n"), ("n", "yes", "n"), ("n", "no", "n")];
            for (before, vote, after) in &tallies[..if voter < voters { 4 } else { 2 }] {
                m.add(format!("{before}{voter}"), receive(voter, vote), format!("{after}{}", voter - 1));
            }
        }
        m.path("y0", broadcast("commit"), "q0", "c").path("n0", broadcast("abort"), "q0", "a");
    });
    let voter = machine(|m| {
        m.add("q0", receive(0, "prepare"), "q1").add("q1", send(0, "yes"), "q2").add(
            "q1",
            send(0, "no"),
            "q3",
        );
        m.add("q2", receive(0, "commit"), "q0").add("q2", receive(0, "abort"), "q0").add(
            "q3",
            receive(0, "abort"),
            "q0",
        );
    });
    std::iter::once(coordinator).chain(std::iter::repeat_n(voter, voters)).collect()
}

/// Clients that race for one server.
fn server(clients: usize) -> Vec<Machine> {
    let server = machine(|m| {
        for client in 1..=clients {
            m.add("q0", receive(client, "request"), format!("h{client}")).add(
                format!("h{client}"),
                send(client, "reply"),
                "q0",
            );
        }
    });
    let client = machine(|m| _ = m.path("q0", [send(0, "request"), receive(0, "reply")], "q0", "q"));
    std::iter::once(server).chain(std::iter::repeat_n(client, clients)).collect()
}

/// Diners, then their forks. Taking forks in ascending order is what avoids the deadlock.
fn philosophers(seats: usize, in_ascending_order: bool) -> Vec<Machine> {
    let diner = |seat| {
        let mut forks = [seats + seat, seats + (seat + 1) % seats];
        if in_ascending_order {
            forks.sort_unstable();
        }
        let taking = forks.into_iter().flat_map(|fork| [send(fork, "take"), receive(fork, "granted")]);
        machine(|m| _ = m.path("q0", taking.chain(forks.map(|fork| send(fork, "put"))), "q0", "q"))
    };
    let fork = |seat| {
        machine(|m| {
            for user in [seat, (seat + seats - 1) % seats] {
                m.path(
                    "q0",
                    [receive(user, "take"), send(user, "granted"), receive(user, "put")],
                    "q0",
                    &format!("u{user}s"),
                );
            }
        })
    };
    (0..seats).map(diner).chain((0..seats).map(fork)).collect()
}
