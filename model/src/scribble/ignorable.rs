//! Refinements and timing: refused, unless the user asks for the protocol without them.

use kmc_syntax::problems::unsupported;
use kmc_syntax::source::Sources;

use super::protocols::Protocol;
use crate::{Feature, directive};

pub(super) fn refuse(sources: &Sources, ignored: &[Feature], protocol: &mut Protocol) {
    for &(feature, span) in protocol.ignorable.iter().filter(|it| !ignored.contains(&it.0)) {
        let (name, message) = match feature {
            Feature::Refinements => (feature.as_str(), "Refinements are not supported."),
            Feature::Timing => (feature.as_str(), "Timing constraints are not supported."),
        };
        let help = format!(
            "To check the protocol without them, use `--ignore {name}`, or add the line `// kmc: ignore {name}`."
        );
        let problem = unsupported(span, message).with_help(help);
        protocol.problems.push(directive::with_addition(problem, sources, &format!("ignore {name}")));
    }
}
