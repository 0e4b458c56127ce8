//! Protocols that several tests use.

pub const TYPO: &str = "Producer: rec loop . Consumer!itme; loop\nConsumer: rec loop . Producer?item; loop\n";

/// Safe from bound 2.
pub const TWO_AHEAD: &str = "P: Q!a; Q!a; Q?b; Q?b; end\nQ: P!b; P!b; P?a; P?a; end\n";

/// Both sides send `n` messages before they read any, so the least bound is `n`.
pub fn ahead(n: usize) -> String {
    let side = |partner: &str| format!("{partner}!m; ").repeat(n) + &format!("{partner}?m; ").repeat(n);
    format!("P: {}end\nQ: {}end\n", side("Q"), side("P"))
}

/// A safe system whose search cannot finish: each side sends any 60 bits before it reads.
pub fn endless() -> String {
    let machine = |name: &str, partner: &str| {
        let mut text = format!(".outputs {name}\n.state graph\n");
        for step in 0..120 {
            let direction = if step < 60 { '!' } else { '?' };
            text += &format!("q{step} {partner} {direction} zero q{}\n", step + 1);
            // A reader that has seen a `one` goes on in states of its own, so the two labels differ.
            let next = if step < 60 { 'q' } else { 'r' };
            text += &format!("q{step} {partner} {direction} one {next}{}\n", step + 1);
            if step > 60 {
                text += &format!("r{step} {partner} ? zero r{0}\nr{step} {partner} ? one q{0}\n", step + 1);
            }
        }
        text + ".marking q0\n.end\n"
    };
    format!("-- kmc: max-bound 64\n{}{}", machine("Left", "Right"), machine("Right", "Left"))
}
