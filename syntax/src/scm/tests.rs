use std::sync::Arc;

use super::{Parse, is_model};
use crate::source::FileId;
use crate::tree::edits;

const SAMPLE: &str = "scm a : nb_channels = 1 ; lossy : 0 parameters : real m ;\n/* one */ automaton b :\n\
    initial : 0 state 0 : to 1 : when true , 0 ! m ;\nbad_states : (automaton b : in 0 : true)\n";

fn parse(text: &Arc<str>, old: Option<&Parse>) -> Parse {
    super::parse(text, FileId(1), old)
}

#[test]
fn the_tree_follows_the_grammar() {
    assert_eq!(
        parse(&SAMPLE.into(), None).root().dump(),
        "SourceFile(Header(scm a :) ChannelCount(nb_channels = 1 ;) Lossy(lossy : 0) \
         Parameters(parameters : real m ;) /* one */ Automaton(automaton b : Initial(initial : 0) \
         State(state 0 : Transition(to 1 : when true , Action(0 ! m) ;))) \
         BadStates(bad_states : Bad(( BadPlaces(automaton b : in 0 : true) ))))"
    );
}

#[test]
fn reparsing_equals_parsing() {
    let pieces = "(|)|;|:|,|!|/*|*/|//|\n|\r| |é|0|to |state |automaton |bad_states|with |true|x";
    edits::reparsing_equals_parsing(parse, SAMPLE, pieces);
}

#[test]
fn only_its_header_makes_a_model() {
    assert!(is_model(SAMPLE) && is_model("// a\n/* b */scm\ta:"));
    for other in ["", "scm: A!m; end", "(define scm a : b)", "; scm a :", "/* /* */ scm a : */ A: end"] {
        assert!(!is_model(other), "{other}");
    }
}
