//! Random protocols, against their plain meaning: a graph whose paths are sequences of messages.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use fastrand::Rng;
use kmc_checker::v2::Direction;
use kmc_syntax::diagnostic::Code;

use crate::Model;

const ROLES: [&str; 4] = ["A", "B", "C", "D"];

/// Sender, receiver and label.
type Message = (usize, usize, u8);

/// What each role has sent and received.
type Histories = [Vec<Message>; 4];

/// For each node, its messages with the node that each leads to. Node 0 is the start.
struct Protocol(Vec<Vec<(Message, usize)>>);

fn generate(random: &mut Rng) -> (Protocol, String) {
    let (parts, roles) = (random.usize(1..=3), random.usize(2..=4));
    let (mut nodes, mut text) = (vec![Vec::new(); parts + 1], String::new());
    for part in 0..parts {
        let chooser = random.usize(..roles);
        let mut message = |from: Option<usize>| {
            let from = from.unwrap_or_else(|| random.usize(..roles));
            (from, (from + random.usize(1..roles)) % roles, random.u8(b'x'..=b'y'))
        };
        // Branches that are nearly the same are the hard ones.
        let pattern = [message(Some(chooser)), message(None), message(None), message(None)];
        let others = [message(Some(chooser)), message(None), message(None), message(None)];
        let length = random.usize(1..=4);
        let mut branches = Vec::new();
        for _ in 0..random.usize(1..=3) {
            let length = if random.u8(..4) == 0 { random.usize(1..=4) } else { length };
            let (mut at, target, mut branch) = (part, random.usize(..=parts + 1).min(parts), String::new());
            for step in 0..length {
                let (from, to, label) = if random.u8(..4) == 0 { others[step] } else { pattern[step] };
                let label = if random.u8(..3) == 0 { random.u8(b'x'..=b'z') } else { label };
                let next = if step + 1 == length { target } else { nodes.len() };
                nodes.push(Vec::new());
                nodes[at].push(((from, to, label), next));
                branch += &format!("{} from {} to {}; ", label as char, ROLES[from], ROLES[to]);
                at = next;
            }
            branches.push(if target == parts {
                branch
            } else {
                format!("{branch}do P{target}(A, B, C, D);")
            });
        }
        let (aux, branches) = (if part == 0 { "" } else { "aux " }, branches.join(" } or { "));
        text += &format!(
            "{aux}global protocol P{part}(role A, role B, role C, role D) {{\n  choice at {} {{ {branches} }}\n}}\n",
            ROLES[chooser]
        );
    }
    (Protocol(nodes), text)
}

/// For each way to make the choices, every order that the messages can then have.
type Outcomes = Vec<BTreeSet<Vec<Message>>>;

/// A protocol with `par`. It opens with a message from `chooser`, if there is one.
fn parallel(random: &mut Rng, messages: usize, chooser: Option<usize>) -> (String, Outcomes) {
    if messages == 1 {
        let from = chooser.unwrap_or_else(|| random.usize(..4));
        let (to, label) = ((from + random.usize(1..4)) % 4, random.u8(b'u'..=b'z'));
        let text = format!("{} from {} to {}; ", label as char, ROLES[from], ROLES[to]);
        return (text, vec![BTreeSet::from([vec![(from, to, label)]])]);
    }
    let (form, share) = (random.u8(..5), random.usize(1..messages));
    let chooser = if form == 0 { chooser.or(Some(random.usize(..4))) } else { chooser };
    let (left, lefts) = parallel(random, share, chooser);
    let (right, rights) = parallel(random, messages - share, chooser.filter(|_| form < 3));
    let both = |join: fn(&[Message], &[Message]) -> Vec<Vec<Message>>| {
        let pairs = lefts.iter().flat_map(|left| rights.iter().map(move |right| (left, right)));
        let joined = |(left, right): (&BTreeSet<Vec<_>>, &BTreeSet<Vec<_>>)| {
            left.iter().flat_map(|a| right.iter().flat_map(|b| join(a, b))).collect()
        };
        pairs.map(joined).collect()
    };
    match (form, chooser) {
        (0, Some(role)) => {
            (format!("choice at {} {{ {left}}} or {{ {right}}} ", ROLES[role]), [lefts, rights].concat())
        }
        (1 | 2, _) => (format!("par {{ {left}}} and {{ {right}}} "), both(shuffles)),
        _ => (left + &right, both(|a, b| vec![[a, b].concat()])),
    }
}

fn shuffles(a: &[Message], b: &[Message]) -> Vec<Vec<Message>> {
    if a.is_empty() || b.is_empty() {
        return vec![[a, b].concat()];
    }
    let starting =
        |a: &[Message], b| Vec::from_iter(shuffles(&a[1..], b).iter().map(|rest| [&a[..1], rest].concat()));
    [starting(a, b), starting(b, a)].concat()
}

impl Protocol {
    /// Whether one path gives every role its history: all of it if `whole`, and otherwise at least it.
    fn allows(&self, histories: &Histories, whole: bool) -> bool {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![(0, [0; 4])]);
        while let Some((node, done)) = pending.pop() {
            let used_up = (0..4).all(|role| done[role] == histories[role].len());
            if used_up && (!whole || self.0[node].is_empty()) {
                return true;
            }
            for &(message, next) in &self.0[node] {
                let mut done = done;
                let fits = [message.0, message.1].into_iter().all(|role| {
                    let expected = histories[role].get(done[role]);
                    done[role] += usize::from(expected.is_some());
                    expected.map_or(!whole, |&expected| expected == message)
                });
                if fits && seen.insert((next, done)) {
                    pending.push((next, done));
                }
            }
        }
        false
    }
}

fn moves(model: &Model, role: usize, state: u32) -> impl Iterator<Item = (Message, u32)> {
    model.system.automata[role].exchanges().filter(move |it| it.from.0 == state).map(move |it| {
        let (partner, label) = (it.partner.index(), model.message(it.message).as_bytes()[0]);
        (
            if it.direction == Direction::Send { (role, partner, label) } else { (partner, role, label) },
            it.to.0,
        )
    })
}

/// Whether the projections can follow every path of the protocol.
fn drops_nothing(protocol: &Protocol, model: &Model) -> bool {
    (0..4).all(|role| {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![(0, BTreeSet::from([0]))]);
        while let Some((node, states)) = pending.pop() {
            for &(message, next) in &protocol.0[node] {
                let taken =
                    states.iter().flat_map(|&state| moves(model, role, state)).filter(|it| it.0 == message);
                let seen_by_role = message.0 == role || message.1 == role;
                let after = if seen_by_role { taken.map(|it| it.1).collect() } else { states.clone() };
                if after.is_empty() {
                    return false;
                }
                if seen.insert((next, after.clone())) {
                    pending.push((next, after));
                }
            }
        }
        true
    })
}

/// Runs the projections over queues, and returns the histories once they leave the protocol.
fn departure(
    allows: impl Fn(&Histories, bool) -> bool,
    model: &Model,
    random: &mut Rng,
) -> Option<Histories> {
    let (mut states, mut histories) = ([0; 4], Histories::default());
    let mut queues: BTreeMap<_, VecDeque<u8>> = BTreeMap::new();
    for _ in 0..24 {
        let offered = (0..4).flat_map(|role| moves(model, role, states[role]).map(move |it| (role, it)));
        let is_first =
            |(from, to, label): Message| queues.get(&(from, to)).and_then(VecDeque::front) == Some(&label);
        let enabled: Vec<_> =
            offered.filter(|&(role, (message, _))| message.0 == role || is_first(message)).collect();
        let Some((role, (message, next))) = random.choice(enabled) else {
            return (!allows(&histories, true)).then_some(histories);
        };
        let queue = queues.entry((message.0, message.1)).or_default();
        if message.0 == role {
            queue.push_back(message.2);
        } else {
            queue.pop_front();
        }
        states[role] = next;
        histories[role].push(message);
    }
    (!allows(&histories, false)).then_some(histories)
}

#[test]
fn projections_do_all_that_the_protocol_says_and_with_no_warning_nothing_else() {
    let cases = std::env::var("KMC_CASES").map_or(2_000, |cases| cases.parse().unwrap());
    let (mut quiet, mut departed) = (0, 0);
    for seed in 0..cases {
        let mut random = Rng::with_seed(seed);
        let (protocol, text) = generate(&mut random);
        let model = &crate::read(&crate::NoFiles, Default::default(), "a.scr", text.as_bytes()).models[0];
        assert!(model.is_valid() && drops_nothing(&protocol, model), "{text}{:?}", model.problems);
        let departure =
            (0..20).find_map(|_| departure(|it, whole| protocol.allows(it, whole), model, &mut random));
        let warns = model.problems.iter().any(|it| it.code == Code::AmbiguousChoice);
        assert!(departure.is_none() || warns, "{text}{departure:?}");
        quiet += u64::from(!warns);
        departed += u64::from(departure.is_some());
    }
    println!("{quiet} had no warning, and {departed} were seen to depart");
    assert!(quiet > cases / 10 && departed > cases / 10);
}

/// What a role's automaton can do from a state on, and every start of that.
fn runs(model: &Model, role: usize, state: u32) -> BTreeSet<Vec<Message>> {
    let longer = moves(model, role, state).flat_map(|(message, next)| {
        runs(model, role, next).into_iter().map(move |rest| [vec![message], rest].concat())
    });
    longer.chain([Vec::new()]).collect()
}

#[test]
fn a_role_interleaves_its_parts_of_a_par_and_with_no_warning_the_protocol_is_kept() {
    let cases = std::env::var("KMC_CASES").map_or(600, |cases| cases.parse().unwrap());
    let (mut quiet, mut departed) = (0, 0);
    for seed in 0..cases {
        let mut random = Rng::with_seed(seed);
        let messages = random.usize(2..=6);
        let (body, outcomes) = parallel(&mut random, messages, None);
        let text = format!("global protocol P(role A, role B, role C, role D) {{ {body}}}");
        let model = &crate::read(&crate::NoFiles, Default::default(), "a.scr", text.as_bytes()).models[0];
        assert!(model.is_valid(), "{text}{:?}", model.problems);
        let seen = |all: &[Message], role| {
            Vec::from_iter(all.iter().copied().filter(|it| it.0 == role || it.1 == role))
        };
        for role in 0..4 {
            let orders = outcomes.iter().flatten();
            let starts = orders.flat_map(|all| (0..=all.len()).map(|length| seen(&all[..length], role)));
            assert_eq!(runs(model, role, 0), starts.collect(), "{text} {role}");
        }
        // Messages of different blocks may cross, so each role may see an order of its own.
        let allows = |histories: &Histories, _| {
            let fits = |orders: &BTreeSet<Vec<_>>, role: usize| {
                orders.iter().any(|it| seen(it, role) == histories[role])
            };
            outcomes.iter().any(|orders| (0..4).all(|role| fits(orders, role)))
        };
        let departure = (0..10).find_map(|_| departure(allows, model, &mut random));
        let warns = model.problems.iter().any(|it| it.code == Code::AmbiguousChoice);
        assert!(departure.is_none() || warns, "{text}{departure:?}");
        quiet += u64::from(!warns && text.contains("par"));
        departed += u64::from(departure.is_some());
    }
    println!("{quiet} had a `par` and no warning, and {departed} were seen to depart");
    assert!(quiet > cases / 5 && departed > cases / 20);
}
