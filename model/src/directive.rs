//! Comments that speak to the checker, such as `-- kmc: max-bound 16` and `-- kmc: include other.dot`.

use std::sync::Arc;

use kmc_syntax::diagnostic::{Code, Diagnostic};
use kmc_syntax::kmc::{DECLARATION_WORDS, Parse, parse_declaration};
use kmc_syntax::layout::newline;
use kmc_syntax::limits::MAX_BOUND;
use kmc_syntax::names::{closest, is_blank, is_name, list, normal, quote};
use kmc_syntax::problems::{Problems, duplicate, suspect, syntax};
use kmc_syntax::source::{Sources, Span};

use crate::{Constant, Expected, Feature, declare};

const NAMES: [&str; 4] = ["max-bound", "include", "allow", "expect"];
const IN_PROTOCOLS: [&str; 6] = ["max-bound", "include", "allow", "expect", "ignore", "const"];
const MAX_CONSTANTS: usize = 100;
const IN_BLOCK: &str = "A directive in a block comment is ignored. Use a line comment.";

#[derive(Default)]
pub(super) struct Directives {
    pub max_bound: Option<(u32, Span)>,
    /// The paths as written.
    pub includes: Vec<(String, Span)>,
    pub allowed: Vec<Code>,
    pub expected: Option<(Expected, Span)>,
    /// Each has one declaration, and no error.
    pub declarations: Vec<Parse>,
    pub ignored: Vec<Feature>,
    pub constants: Vec<Constant>,
}

struct Directive<'t> {
    name: &'static str,
    name_span: Span,
    argument: &'t str,
    argument_span: Span,
}

/// Reads the directives among `comments`, each of which opens with its mark, such as `--` or `//`.
pub(super) fn read(text: &Arc<str>, comments: &[Span], problems: &mut Problems) -> Directives {
    read_among(&NAMES, text, comments, problems)
}

/// Likewise, with those that only global protocols have.
pub(super) fn read_in_protocols(text: &Arc<str>, comments: &[Span], problems: &mut Problems) -> Directives {
    read_among(&IN_PROTOCOLS, text, comments, problems)
}

/// Adds the fix that writes a directive at the top of the opened file of protocols.
pub(super) fn with_addition(problem: Diagnostic, sources: &Sources, directive: &str) -> Diagnostic {
    let text = &sources.files[0].text;
    let start = text.len() - text.strip_prefix('\u{feff}').unwrap_or(text).len();
    let line = format!("// kmc: {directive}");
    let place = Span::default().part(start..start);
    problem.with_fix(format!("Add {}", quote(&line)), [place], &(line.clone() + newline(text)))
}

fn read_among(
    names: &[&'static str],
    text: &Arc<str>,
    comments: &[Span],
    problems: &mut Problems,
) -> Directives {
    let mut directives = Directives::default();
    for &comment in comments {
        let outcome = parse(names, &text[comment.range()], comment).and_then(|directive| match directive {
            Some(directive) if directive.name == "max-bound" => directives.set_max_bound(&directive),
            Some(directive) if directive.name == "allow" => directives.allow(&directive, problems),
            Some(directive) if directive.name == "expect" => directives.expect(&directive),
            Some(directive) if directive.name == "include" => directives.add_include(&directive),
            Some(directive) if directive.name == "ignore" => directives.ignore(&directive, problems),
            Some(directive) if directive.name == "const" => directives.add_constant(&directive),
            Some(directive) => declare::in_comment(text, directive.name_span.to(directive.argument_span))
                .map(|parse| directives.declarations.push(parse)),
            None => Ok(()),
        });
        if let Err(problem) = outcome {
            problems.push(*problem);
        }
    }
    directives
}

impl Directive<'_> {
    /// The words of the argument, up to any comment that follows them.
    fn words(&self) -> impl Iterator<Item = (&str, Span)> {
        let words = self.argument.split(|c| is_blank(c) || c == ',').filter(|word| !word.is_empty());
        words.take_while(|word| !word.starts_with("--") && !word.starts_with("//")).map(|word| {
            let start = word.as_ptr() as usize - self.argument.as_ptr() as usize;
            (word, self.argument_span.part(start..start + word.len()))
        })
    }
}

/// A slip in `allow` or `expect` is only a warning: neither has a bearing on what the system is.
impl Directives {
    fn allow(&mut self, directive: &Directive, problems: &mut Problems) -> Result<(), Box<Diagnostic>> {
        if directive.words().next().is_none() {
            return Err(suspect(directive.name_span, "Expected the code of a warning after `allow`.").into());
        }
        for (word, span) in directive.words() {
            match Code::from_name(word) {
                Some(code) if !code.can_be_allowed() => {
                    problems
                        .push(suspect(span, format!("{} is an error, so it cannot be hidden.", quote(word))));
                }
                Some(code) if self.allowed.contains(&code) => {}
                Some(code) => self.allowed.push(code),
                None => {
                    let codes = Code::ALL.iter().filter(|it| it.can_be_allowed()).map(|it| it.as_str());
                    problems.push(misspelt(word, span, "the code of a warning", codes));
                }
            }
        }
        Ok(())
    }

    fn expect(&mut self, directive: &Directive) -> Result<(), Box<Diagnostic>> {
        let mut words = directive.words();
        let (Some((word, span)), None) = (words.next(), words.next()) else {
            let message = "Expected one of `safe`, `unsafe` and `unknown` after `expect`.";
            return Err(suspect(directive.name_span, message).into());
        };
        let Some(verdict) = Expected::ALL.into_iter().find(|it| it.as_str() == word) else {
            return Err(misspelt(word, span, "a verdict", Expected::ALL.map(Expected::as_str)).into());
        };
        if let Some((first, first_span)) = self.expected {
            let message =
                format!("This directive is ignored: the file already expects `{}`.", first.as_str());
            return Err(suspect(span, message).with_related(first_span, "It is expected here.").into());
        }
        self.expected = Some((verdict, span));
        Ok(())
    }

    fn ignore(&mut self, directive: &Directive, problems: &mut Problems) -> Result<(), Box<Diagnostic>> {
        if directive.words().next().is_none() {
            return Err(
                suspect(directive.name_span, "Expected `refinements` or `timing` after `ignore`.").into()
            );
        }
        for (word, span) in directive.words() {
            match Feature::from_name(word) {
                Some(feature) if self.ignored.contains(&feature) => {}
                Some(feature) => self.ignored.push(feature),
                None => {
                    let wanted = "a feature that can be left out";
                    problems.push(misspelt(word, span, wanted, Feature::ALL.map(Feature::as_str)));
                }
            }
        }
        Ok(())
    }

    fn add_constant(&mut self, directive: &Directive) -> Result<(), Box<Diagnostic>> {
        let definition = directive.argument.split("//").next().unwrap_or_default().trim_end_matches(is_blank);
        let (name, number) = definition.split_once('=').unwrap_or_default();
        let (name, number) = (name.trim_end_matches(is_blank), number.trim_start_matches(is_blank));
        let Some(value) = number.parse().ok().filter(|_| is_name(name)) else {
            let message =
                "This directive is ignored. Expected a name and a whole number, as in `const K = 3`.";
            return Err(suspect(directive.name_span, message).into());
        };
        let span = directive.argument_span.part(0..name.len());
        if self.constants.len() == MAX_CONSTANTS {
            let message = format!("This file has more constants than the limit of {MAX_CONSTANTS}.");
            return Err(Diagnostic::error(Code::InputTooLarge, span, message).into());
        }
        if let Some(first) = self.constants.iter().find(|it| normal(&it.name) == normal(name)) {
            return Err(duplicate(name, span, first.span).into());
        }
        let expression = directive.argument_span.part(definition.len() - number.len()..definition.len());
        self.constants.push(Constant { name: name.to_owned(), value, span, expression });
        Ok(())
    }

    fn add_include(&mut self, directive: &Directive) -> Result<(), Box<Diagnostic>> {
        let argument = directive.argument;
        let range = match argument.strip_prefix('"').and_then(|quoted| quoted.find('"')) {
            Some(length) => 1..1 + length,
            None => 0..argument.split(" --").next().unwrap_or_default().trim_end_matches(is_blank).len(),
        };
        let rest = argument[range.end + range.start..].trim_start_matches(is_blank);
        if range.is_empty() || !(rest.is_empty() || rest.starts_with("--")) {
            return Err(syntax(directive.name_span, "Expected the path of one file after `include`.").into());
        }
        self.includes.push((argument[range.clone()].to_owned(), directive.argument_span.part(range)));
        Ok(())
    }

    fn set_max_bound(&mut self, directive: &Directive) -> Result<(), Box<Diagnostic>> {
        // Another comment may follow the number.
        let number = directive.argument.split("--").next().unwrap_or_default().trim_end_matches(is_blank);
        let span = directive.argument_span.part(0..number.len());
        if !number.bytes().all(|b| b.is_ascii_digit()) || number.bytes().all(|b| b == b'0') {
            let message = format!("Expected a whole number from 1 to {MAX_BOUND} after `max-bound`.");
            return Err(syntax(if span.is_empty() { directive.name_span } else { span }, message).into());
        }
        let Some(bound) = number.parse().ok().filter(|&bound| bound <= MAX_BOUND) else {
            let message = format!("This bound is larger than the limit of {MAX_BOUND}.");
            let problem = Diagnostic::error(Code::InputTooLarge, span, message);
            return Err(problem.with_fix(format!("Use {MAX_BOUND}"), [span], &MAX_BOUND.to_string()).into());
        };
        if let Some((first, first_span)) = self.max_bound {
            let message = format!("This directive is ignored: the maximum bound is already set to {first}.");
            return Err(suspect(span, message).with_related(first_span, "It is set here.").into());
        }
        self.max_bound = Some((bound, span));
        Ok(())
    }
}

fn misspelt(
    word: &str,
    span: Span,
    wanted: &str,
    known: impl IntoIterator<Item = &'static str> + Clone,
) -> Diagnostic {
    let message = format!("{} is not {wanted}, so it is ignored.", quote(word));
    match closest(word, known.clone()) {
        Some(meant) => suspect(span, format!("{message} Did you mean {}?", quote(meant))).with_fix(
            format!("Change to {}", quote(meant)),
            [span],
            meant,
        ),
        None => {
            let known: Vec<_> = known.into_iter().map(quote).collect();
            suspect(span, message).with_help(format!("Use one of {}.", known.join(", ")))
        }
    }
}

/// A near miss is only a warning, because to KMC it is a comment like any other.
fn parse<'t>(
    names: &[&'static str],
    comment: &'t str,
    span: Span,
) -> Result<Option<Directive<'t>>, Box<Diagnostic>> {
    let block = comment.starts_with("/*") || (comment.starts_with("(*") && !comment.starts_with("(*)"));
    let closed = ["*/", "*)"].into_iter().find_map(|mark| comment.strip_suffix(mark));
    let body = closed.filter(|_| block).unwrap_or(comment);
    let body = body.trim_end_matches(is_blank);
    let place =
        |rest: &str, length: usize| span.part(body.len() - rest.len()..body.len() - rest.len() + length);
    let start = body.trim_start_matches(['-', '/', '*', '(', ')']).trim_start_matches(is_blank);
    let (prefix, rest) = split_word(start);
    let addressed = closest(prefix, ["kmc", "kmc-lsp"]).is_some();
    let colon = rest.trim_start_matches(is_blank).strip_prefix(':');
    let named = if addressed { colon.unwrap_or(rest).trim_start_matches(is_blank) } else { start };
    let (mut written, mut rest) = split_word(named);
    if written.eq_ignore_ascii_case("max") && rest.starts_with(' ') {
        rest = split_word(&rest[1..]).1;
        written = &named[..named.len() - rest.len()];
    }
    let argument = rest.trim_start_matches(|c| is_blank(c) || c == '=' || c == ':');
    let certain = prefix == "kmc" && colon.is_some();
    let name_span = place(named, written.len());

    if let Some(&name) = DECLARATION_WORDS.iter().find(|&&word| certain && word == written) {
        // Another comment may follow.
        let argument = rest.split("//").next().unwrap_or_default();
        return match block {
            true => Err(suspect(span, IN_BLOCK).into()),
            false => {
                Ok(Some(Directive { name, name_span, argument, argument_span: place(rest, argument.len()) }))
            }
        };
    }
    let whole = place(start, start.len());
    let ignored = |meant: &str| match block {
        true => suspect(span, IN_BLOCK),
        false => suspect(whole, format!("This directive is ignored. Did you mean {}?", quote(meant)))
            .with_fix(format!("Change to {}", quote(meant)), [whole], meant),
    };
    // Prose has no colon, and spells the name in capitals: "KMC queue lengths are small".
    let is_pointed = addressed && (colon.is_some() || prefix == "kmc");
    if let Some(name) = closest(written, DECLARATION_WORDS).filter(|_| addressed && !certain) {
        let declaration: Arc<str> = format!("{name}{}", rest.split("//").next().unwrap_or_default()).into();
        let all = Span { start: 0, end: declaration.len() as u32, ..span };
        if (is_pointed && written == name) || parse_declaration(&declaration, all).errors().is_empty() {
            return Err(ignored(&format!("kmc: {name}{rest}")).into());
        }
    }
    let abbreviated = certain && ["bound", "max"].contains(&written);
    let Some(name) = closest(written, names.iter().copied()).or(abbreviated.then_some("max-bound")) else {
        if !certain {
            return Ok(None);
        }
        let message = format!("{} is not a directive, so this comment is ignored.", quote(written));
        if let Some(meant) = closest(written, DECLARATION_WORDS) {
            let problem = suspect(name_span, format!("{message} Did you mean {}?", quote(meant)));
            return Err(problem.with_fix(format!("Change to {}", quote(meant)), [name_span], meant).into());
        }
        let help = format!("The directives are {}.", list(names.iter().copied()));
        return Err(suspect(whole, message).with_help(help).into());
    };
    if certain && written == name && !block {
        let argument_span = place(argument, argument.len());
        return Ok(Some(Directive { name, name_span, argument, argument_span }));
    }
    let plausible = match name {
        "include" => {
            !argument.contains(is_blank) && (argument.ends_with(".dot") || argument.ends_with(".kmc"))
        }
        "allow" => Code::from_name(argument).is_some(),
        "expect" => addressed && Expected::ALL.iter().any(|it| it.as_str() == argument),
        "ignore" => addressed && argument.split(',').all(|it| Feature::from_name(it.trim()).is_some()),
        "const" => addressed && argument.contains('='),
        _ => argument.parse::<u32>().is_ok(),
    };
    // "KMC allows this" and "KMC expects a name" are prose.
    let is_prose = !(certain || (is_pointed && written == name))
        && matches!(name, "allow" | "expect" | "ignore" | "const");
    if (!addressed || is_prose) && !plausible {
        return Ok(None);
    }
    Err(ignored(format!("kmc: {name} {argument}").trim_end()).into())
}

fn split_word(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_alphabetic() && c != '-' && c != '_').unwrap_or(text.len()))
}

#[cfg(test)]
mod tests {
    use crate::Expected;
    use crate::read_text;
    use kmc_syntax::diagnostic::Code;

    #[test]
    fn allow_and_expect_are_read() {
        let text = "-- kmc: allow mixed-state,dead-transition -- why\n-- kmc: expect unsafe\nA: end";
        let lowered = read_text("a.kmc", text);
        assert_eq!(lowered.models[0].allowed, [Code::MixedState, Code::DeadTransition]);
        assert_eq!(
            lowered.expected.map(|it| (it.0, lowered.sources.text(it.1))),
            Some((Expected::Unsafe, "unsafe"))
        );
        assert_eq!(lowered.models[0].problems, []);
    }

    #[test]
    fn a_slip_in_them_is_a_warning_and_prose_is_left_alone() {
        for (comment, expected) in [
            (
                "kmc: allow mixed_state",
                "`mixed_state` is not the code of a warning, so it is ignored. Did you mean `mixed-state`?",
            ),
            ("kmc: expect usafe", "`usafe` is not a verdict, so it is ignored. Did you mean `safe`?"),
            ("kmc: expect", "Expected one of `safe`, `unsafe` and `unknown` after `expect`."),
            ("kmc expect safe", "This directive is ignored. Did you mean `kmc: expect safe`?"),
            ("KMC allows this", ""),
            ("expect unsafe", ""),
        ] {
            let lowered = read_text("a.kmc", &format!("-- {comment}\nA: end"));
            let model = &lowered.models[0];
            assert_eq!(model.problems.iter().map(|it| it.message.as_str()).collect::<String>(), expected);
            assert!(model.is_valid() && model.allowed.is_empty() && lowered.expected.is_none());
        }
    }
}
