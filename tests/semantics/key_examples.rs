//! The paper's Table 1, "Properties for key examples".

use fastrand::Rng;
use kmc_checker::v2::{Budget, Problem, Property, System, Verdict, properties, reorderings};

use crate::Checked;
use crate::executions::Execution;

const COLUMNS: [&str; 10] =
    ["directed", "OBI", "SIBI", "safe", "ER", "SP", "exhaustive", "∃S", "∃", "synchronisable"];
/// It stands for every larger bound.
const LARGEST: u32 = 4;

/// The bounds, the cells as the paper has them, and the system.
const ROWS: [(u32, u32, &str, &str); 8] = [
    (
        1,
        1,
        "+++ +++ + ++ +",
        "C: rec x . S!req; S!data; {S?ko; x, S?err; end, S?ok; end}
        S: rec x . C?req; {C!ko; C?data; x, C!ok; C?data; rec y . L!log; y}
        L: rec y . S?log; y",
    ),
    (1, 1, "+++ -++ + ++ +", "P: {Q!a; end, Q!b; end}  Q: {P?a; end, P?b; R!c; end}  R: Q?c; end"),
    (
        2,
        LARGEST,
        "-+- --- - ++ -",
        "P: {Q!a1; Q!a2; R!c; Q?b; rec x . Q!y; x, R!c; Q?b; Q!a1; Q!a2; Q?x; end}
        Q: {P?a1; P?a2; R?d; P!b; rec x . P?y; x, R?d; P!b; P?a1; P?a2; P!x; end}
        R: P?c; Q!d; end",
    ),
    (1, LARGEST, "+++ ++- - +- -", "P: rec x . Q!a; Q!a; Q?b; x  Q: rec x . P!b; P?a; x"),
    (2, 2, "+++ ++- + ++ -", "P: rec x . Q!a; Q!a; Q?b; x  Q: P!b; rec x . P!b; P?a; P?a; x"),
    (
        2,
        2,
        "-++ ++- + ++ -",
        "P: Q!y; {Q!v; R!u; S!x; end, S!x; R!w; Q!v; end}
        Q: R?z; P?y; P?v; end
        R: S!b; {Q!z; {P?u; S!a; end, P?w; S!a; end}, S!a; {P?w; Q!z; end, P?u; Q!z; end}}
        S: P?x; R?b; R?a; end",
    ),
    (1, LARGEST, "+++ --- - ++ +", "P: rec x . S?c; x  S: rec x . R!a; P!b; x  R: rec x . S?a; x"),
    (1, 1, "+++ +++ + ++ -", "P: Q!a; Q?c; Q!b; Q?d; end  Q: P!c; P!d; P?a; P?b; end"),
];

/// Random executions, for the cells that no theorem gives.
fn executions(system: &System) -> Vec<Execution> {
    let transition = |it: kmc_checker::v2::Exchange| {
        let kmc_checker::v2::Exchange { from, partner, direction, message, to } = it;
        kmc_checker::Transition { from, partner, direction, message, to }
    };
    let automata = system.automata.iter().map(|it| kmc_checker::Automaton {
        states: it.states,
        initial: it.initial,
        transitions: it.exchanges().map(transition).collect(),
    });
    let (system, mut rng) = (kmc_checker::System { automata: automata.collect() }, Rng::with_seed(1));
    (0..200).map(|it| Execution::random(&system, it % 20, &mut rng)).collect()
}

#[test]
fn the_papers_table_holds_but_for_the_cells_in_dispute() {
    let (mut disputed, mut sampled) = (Vec::new(), Vec::new());
    for (row, (first, last, cells, text)) in (1..).zip(ROWS) {
        let checked = Checked::new(text);
        let (system, outcome) = (&checked.model().system, &checked.outcome);
        let table = properties(system, &Property::ALL, 1..=8, &Budget::default()).unwrap();
        let answers = reorderings(system, &table, &Budget::default());
        let is_never =
            answers.iter().any(|it| it.knot.iter().flatten().any(|knot| knot.least_bound().is_none()));
        let is_ever = answers.iter().any(|it| it.is_synchronisable() == Some(true));
        assert!(is_ever != is_never && outcome.verdict != Verdict::Unknown, "row {row}");
        for k in first..=last {
            let (answer, holds) = (&answers[k as usize - 1], |property| table.holds(&[property], k).unwrap());
            let mut sample = |column, only_stable: bool| {
                sampled.push((row, column));
                executions(system)
                    .into_iter()
                    .all(|it| (if only_stable { it.stable_part() } else { it }).is_bounded(k))
            };
            let is_safe = outcome.verdict == Verdict::Safe;
            let has_unread = outcome.findings.iter().any(|it| matches!(it.problem, Problem::Unread { .. }));
            let ours = [
                holds(Property::Directed),
                holds(Property::Obi),
                holds(Property::Sibi),
                is_safe,
                is_safe || (!has_unread && holds(Property::EventualReception)),
                holds(Property::Stable),
                holds(Property::Exhaustive),
                answer.is_stably_bounded.unwrap_or_else(|| sample("∃S", true)),
                answer.is_bounded.unwrap_or_else(|| sample("∃", false)),
                is_ever,
            ];
            let theirs = cells.chars().filter(|&it| it != ' ').map(|it| it == '+');
            let cells = COLUMNS.into_iter().zip(ours).zip(theirs);
            disputed.extend(
                cells.filter(|((_, ours), theirs)| ours != theirs).map(|((column, _), _)| (row, column)),
            );
        }
    }
    sampled.sort_unstable();
    sampled.dedup();
    disputed.dedup();
    assert_eq!(sampled, [(3, "∃"), (3, "∃S"), (4, "∃S")]);
    assert_eq!(disputed, [(6, "SP")]);
}
