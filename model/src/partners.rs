//! Finds whom each action talks to, and words the errors about participants' names.

use std::collections::BTreeMap;
use std::ops::Range;

use kmc_checker::v2::{Direction, ParticipantId, Peer};
use kmc_syntax::diagnostic::{Code, Diagnostic};
use kmc_syntax::names::{closest, list, quote};
use kmc_syntax::problems::Problems;
use kmc_syntax::source::Span;

use super::builder::Draft;
use crate::directory::{Directory, split_member};
use crate::interner::Interner;

/// How many further uses of an unknown name are pointed at. The fix changes them all.
pub(crate) const RELATED_USES: usize = 10;

/// The uses of one name that nobody has, each with the participant that it is written in, if any.
type Uses = Vec<(Option<usize>, Span)>;

/// How the names of partners are used, in the whole system.
#[derive(Default)]
pub(crate) struct Names {
    /// By name.
    addressed: Vec<bool>,
    unknown: BTreeMap<u32, Uses>,
}

/// The partner of a machine's action.
#[derive(Clone, Copy)]
pub(crate) struct Partner {
    /// A position in the directory.
    pub entry: u32,
    /// `None` if the action has an error.
    pub peer: Option<Peer>,
}

struct Table<'a> {
    drafts: &'a [Draft],
    directory: &'a Directory,
    names: &'a [String],
}

impl Names {
    pub fn address(&mut self, name: u32) {
        self.addressed.resize(self.addressed.len().max(name as usize + 1), false);
        self.addressed[name as usize] = true;
    }

    pub fn is_addressed(&self, name: u32) -> bool {
        self.addressed.get(name as usize) == Some(&true)
    }

    pub fn add_unknown(&mut self, name: u32, owner: Option<usize>, span: Span) {
        self.unknown.entry(name).or_default().push((owner, span));
    }

    /// For each action of the draft at `owner`, its partner if there is one.
    pub fn resolve(
        &mut self,
        owner: usize,
        (drafts, directory, mailboxes): (&[Draft], &Directory, &[bool]),
        names: &mut Interner,
        lost_definition: bool,
        problems: &mut Problems,
    ) -> Vec<Option<Partner>> {
        let (draft, me) = (&drafts[owner], ParticipantId(directory.entries[owner].first));
        let mut partners = Vec::with_capacity(draft.actions.len());
        for action in &draft.actions {
            let (span, spelling) = (action.source.partner, &names.names[action.partner as usize]);
            let counted = |among: Range<usize>| {
                among.into_iter().nth(number(spelling)?).filter(|&index| drafts[index].family.is_none())
            };
            let in_file = || counted(draft.numbered.clone()?);
            // In a file of several machines, a machine's own number is a slip.
            let may_cross = |file: &Range<usize>| file.len() == 1 || in_file().is_none();
            // A name comes first. A number counts within its own file, and only where that gives no
            // partner does it count across the files.
            let by_name = directory.position(action.partner);
            let found = by_name
                .filter(|&index| drafts.get(index).is_none_or(|it| it.named))
                .or_else(|| in_file().filter(|&index| index != owner))
                .or(by_name)
                .or_else(|| draft.numbered.clone().filter(may_cross).and_then(|_| counted(0..drafts.len())))
                .or_else(in_file);
            let found = found.map(|index| {
                (index, directory.entries[index].family.is_none().then_some(directory.entries[index].first))
            });
            let Some((index, id)) = found.or_else(|| member(action.partner, directory, names)) else {
                self.add_unknown(action.partner, Some(owner), span);
                partners.push(None);
                continue;
            };
            let (entry, table) =
                (&directory.entries[index], Table { drafts, directory, names: &names.names });
            let mut peer = id.map(|id| entry.peer(id));
            if let (None, Some(family)) = (id, &entry.family) {
                let (name, low) = (table.name(index), family.indices.start());
                let message = format!("Expected one member of {}, as in `{name}[{low}]`.", quote(name));
                problems.push(Diagnostic::error(Code::ArgumentMismatch, span, message));
            } else if peer == Some(me.into()) && !mailboxes[me.index()] {
                peer = None;
                // A lost machine shifts the numbers of all that follow it.
                if !(problems.is_full() || (lost_definition && draft.numbered.is_some())) {
                    let who =
                        format!("{}{}", if draft.named { "" } else { "Machine " }, quote(table.name(owner)));
                    let other = (directory.participants == 2).then(|| table.name(1 - owner));
                    problems.push(self_message(&who, action.direction, span, other));
                }
            }
            self.address(entry.name);
            partners.push(Some(Partner { entry: index as u32, peer }));
        }
        partners
    }

    /// Reports the names that two participants have, and those that nobody has.
    pub fn report(
        &mut self,
        drafts: &[Draft],
        directory: &Directory,
        names: &[String],
        lost_definition: bool,
        problems: &mut Problems,
    ) {
        let table = Table { drafts, directory, names };
        let firsts = drafts
            .iter()
            .enumerate()
            .filter_map(|(index, draft)| Some((index, directory.position(draft.name)?)));
        let duplicates: Vec<_> = firsts.filter(|(index, first)| index != first).collect();
        let mut unknown: Vec<_> = std::mem::take(&mut self.unknown).into_iter().collect();
        unknown
            .iter_mut()
            .for_each(|(_, uses)| uses.sort_by_key(|&(owner, span)| (owner.is_none(), owner, span)));
        // A copied line whose name was not changed is one slip.
        let forgotten = (duplicates.len() == 1 && unknown.len() == 1).then(|| unknown.pop()).flatten();
        for (again, first) in duplicates {
            problems.push(table.duplicate(again, first, forgotten.as_ref()));
        }
        for (name, uses) in unknown {
            if !lost_definition && !problems.is_full() {
                problems.push(table.unknown(&names[name as usize], &uses, self));
            }
        }
    }
}

/// The family and the id of a member that a machine spells out, as in `Worker[2]`.
pub(crate) fn member(name: u32, directory: &Directory, names: &mut Interner) -> Option<(usize, Option<u32>)> {
    let (family, index) = split_member(&names.names[name as usize])?;
    let family = family.to_owned();
    let position = directory.position(names.intern(&family))?;
    Some((position, Some(directory.entries[position].member(index)?)))
}

/// `other` is the only other participant, if there is just one.
pub(crate) fn self_message(who: &str, direction: Direction, span: Span, other: Option<&str>) -> Diagnostic {
    let verb = if direction == Direction::Send { "sends to" } else { "receives from" };
    let message = format!("{who} {verb} itself. A partner must be another participant.");
    let problem = Diagnostic::error(Code::SelfMessage, span, message).with_label("its own name");
    match other {
        Some(other) => problem.with_fix(format!("Change to {}", quote(other)), [span], other),
        None => problem,
    }
}

fn number(name: &str) -> Option<usize> {
    name.bytes().all(|b| b.is_ascii_digit()).then(|| name.parse().unwrap_or(usize::MAX))
}

impl Table<'_> {
    fn name(&self, index: usize) -> &str {
        &self.names[self.directory.entries[index].name as usize]
    }

    fn duplicate(&self, again: usize, first: usize, forgotten: Option<&(u32, Uses)>) -> Diagnostic {
        let message = format!("{} is defined twice.", quote(self.name(again)));
        let problem = Diagnostic::error(Code::DuplicateParticipant, self.drafts[again].header, message)
            .with_label("defined again here")
            .with_related(self.drafts[first].header, "It is first defined here.");
        let Some((name, uses)) = forgotten else { return problem };
        let name = &self.names[*name as usize];
        let problem =
            problem.with_related(uses[0].1, format!("{} is used here, and never defined.", quote(name)));
        // Nobody is their own partner, so the one that uses the name is not the one that lacks it.
        let lacks =
            |&index: &usize| self.drafts[index].named && uses.iter().all(|&(user, _)| user != Some(index));
        match [again, first].into_iter().find(lacks) {
            Some(index) => {
                problem.with_fix(format!("Rename to {}", quote(name)), [self.drafts[index].header], name)
            }
            None => problem,
        }
    }

    fn unknown(&self, name: &str, uses: &Uses, names: &Names) -> Diagnostic {
        let (owner, span) = uses[0];
        let (entries, count) = (&self.directory.entries, self.directory.entries.len());
        let numbered = owner.is_some_and(|it| self.drafts[it].numbered.is_some()) && number(name).is_some();
        // The members of a family may name it.
        let is_other =
            |user: Option<usize>, index: usize| user != Some(index) || entries[index].family.is_some();
        let others = || (0..count).filter(|&index| is_other(owner, index));
        let meant = closest(name, others().map(|index| self.name(index))).filter(|_| !numbered);
        let file = span.file;
        let message = match meant {
            _ if numbered && self.drafts.iter().any(|draft| draft.header.file != file) => {
                format!(
                    "There is no machine {}: across the files, they are numbered 0 to {}.",
                    quote(name),
                    self.drafts.len() - 1
                )
            }
            _ if numbered && self.drafts.len() == 1 => {
                format!("There is no machine {}: the only one is 0.", quote(name))
            }
            _ if numbered => {
                format!(
                    "There is no machine {}: they are numbered 0 to {}.",
                    quote(name),
                    self.drafts.len() - 1
                )
            }
            Some(meant) => format!("There is no participant {}. Did you mean {}?", quote(name), quote(meant)),
            None => format!("There is no participant {}.", quote(name)),
        };
        let mut problem =
            Diagnostic::error(Code::UnknownParticipant, span, message).with_label("not defined");
        for &(_, again) in uses[1..].iter().take(RELATED_USES) {
            problem = problem.with_related(again, "It is used here too.");
        }
        if meant.is_none() && !numbered {
            let all = list((0..count).map(|index| self.name(index)));
            let foreign = name.chars().find(|c| !c.is_ascii()).filter(|_| all.is_ascii());
            let spelling = foreign.map_or(String::new(), |c| {
                format!(" This name has U+{:04X}, which is not an ASCII letter.", c as u32)
            });
            problem = problem.with_help(format!("The system has {all}.{spelling}"));
        }
        let unused = |&index: &usize| uses.iter().all(|&(user, _)| user.is_some_and(|user| user != index));
        let only_other = others().next().filter(|_| count == 2).filter(unused);
        let Some(index) = others().find(|&index| Some(self.name(index)) == meant).or(only_other) else {
            return problem;
        };
        let (meant, entry) = (self.name(index), &entries[index]);
        problem = problem.with_fix(format!("Change to {}", quote(meant)), uses.iter().map(|it| it.1), meant);
        let is_named = self.drafts.get(index).is_some_and(|draft| draft.named);
        if is_named
            && owner.is_some()
            && !names.is_addressed(entry.name)
            && !numbered
            && entry.header.file == span.file
        {
            problem =
                problem.with_fix(format!("Rename {} to {}", quote(meant), quote(name)), [entry.header], name);
        }
        problem
    }
}
