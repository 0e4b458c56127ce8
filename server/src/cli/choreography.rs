//! `kmc-lsp export --to scribble`.

use annotate_snippets::Level;
use kmc_ide::analysis::Analysis;
use kmc_ide::choreography::{Kind, choreography, title};
use kmc_model::{Lowered, Model};
use kmc_report::text::plain;

use super::args::Search;
use super::excerpt::{self, Mark};
use super::exit::Exit;
use super::output::YELLOW;
use super::{interrupt, output};

/// An obstacle is reported here, and only its status is left.
pub fn scribble(lowered: &Lowered, model: &Model, search: &Search) -> Result<String, Exit> {
    let analysis = Analysis::new(search.limits(lowered), interrupt::watch());
    match choreography(model, &title(lowered), &analysis) {
        Ok(found) => {
            for omission in &found.omissions {
                output::write_aside(&format!("{YELLOW}warning{YELLOW:#}: {}\n", plain(omission)));
            }
            let directive = lowered.max_bound.map(|(k, _)| format!("// kmc: max-bound {k}\n"));
            Ok(directive.unwrap_or_default() + &found.scribble)
        }
        Err(_) if interrupt::happened() => Err(Exit::Interrupted),
        Err(obstacle) => {
            let mark = |(position, &span)| Mark { span, label: None, is_primary: position == 0 };
            let marks = obstacle.spans.iter().enumerate().map(mark).collect();
            let title = Level::ERROR.primary_title(plain(&obstacle.message));
            let group = title.elements(excerpt::elements(&lowered.sources, marks));
            output::write_aside(&(excerpt::render(group) + "\n"));
            Err(match obstacle.kind {
                Kind::Behaviour => Exit::Failure,
                Kind::Notation => Exit::Invalid,
                Kind::Limit => Exit::Unknown,
            })
        }
    }
}
