//! Protocols that several tests use.

pub const TYPO: &str = "Producer: rec loop . Consumer!itme; loop\nConsumer: rec loop . Producer?item; loop\n";

/// Safe from bound 2.
pub const TWO_AHEAD: &str = "P: Q!a; Q!a; Q?b; Q?b; end\nQ: P!b; P!b; P?a; P?a; end\n";

/// Both sides send `n` messages before they read any, so the least bound is `n`.
pub fn ahead(n: usize) -> String {
    let side = |partner: &str| format!("{partner}!m; ").repeat(n) + &format!("{partner}?m; ").repeat(n);
    format!("P: {}end\nQ: {}end\n", side("Q"), side("P"))
}

/// A safe system whose search cannot finish: Left sends any 60 bits by two ways, and only then does
/// Judge compare them.
pub fn endless() -> String {
    let machine = |name: &str, lines: String| {
        format!(
            ".outputs {name}
.state graph
{lines}.marking q0
.end
"
        )
    };
    let for_bits = |line: &dyn Fn(&str) -> String| line("zero") + &line("one");
    let step = |n: usize| {
        for_bits(&|bit| {
            format!(
                "q{n} Right ! {bit} {bit}{n}
{bit}{n} Judge ! {bit} q{}
",
                n + 1
            )
        })
    };
    let left = (0..60).map(step).collect::<String>()
        + "q60 Clock ! go q61
q61 Right ! stop q62
";
    let right = for_bits(&|bit| {
        format!(
            "q1 Left ? {bit} {bit}
{bit} Judge ! {bit} q1
"
        )
    });
    let judge = for_bits(&|bit| {
        format!(
            "q0 Right ? {bit} {bit}
{bit} Left ? {bit} q0
"
        )
    });
    let machines = [
        machine("Left", left),
        machine(
            "Right",
            format!(
                "q0 Clock ? go q1
{right}q1 Left ? stop q2
q2 Judge ! stop q3
"
            ),
        ),
        machine(
            "Judge",
            judge
                + "q0 Right ? stop q1
",
        ),
        machine(
            "Clock",
            "q0 Left ? go q1
q1 Right ! go q2
"
            .into(),
        ),
    ];
    format!(
        "-- kmc: max-bound 64
{}",
        machines.concat()
    )
}

/// As [`endless`], in local types and for any number of bits. No two participants are alike.
pub fn copies(bits: impl std::fmt::Display) -> String {
    format!("-- kmc: max-bound 64\nLeft: for i: 1..{bits} ")
        + "{Right!zero; Judge!zero, Right!one; Judge!one};
  Clock!go; Right!stop; end
Right: Clock?go; rec x . {Left?zero; Judge!zero; x, Left?one; Judge!one; x, Left?stop; Judge!stop; end}
Judge: rec x . {Right?zero; Left?zero; x, Right?one; Left?one; x, Right?stop; end}
Clock: Left?go; Right!go; end
"
}
