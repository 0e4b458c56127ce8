//! Channels, mailboxes and named queues. Of two lines about one of them, the later holds.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use kmc_checker::v2::{Channel, Direction, Discipline, ParticipantId};
use kmc_syntax::diagnostic::{Code, Diagnostic, Severity};
use kmc_syntax::kmc::ast::{AstNode, Declaration};
use kmc_syntax::limits::{self, MAX_PARTICIPANTS};
use kmc_syntax::names::{list, quote};
use kmc_syntax::problems::duplicate;
use kmc_syntax::source::{Sources, Span};
use rustc_hash::FxHashMap;

use super::written::is_assumed;
use super::{Declarer, Plan, Plans, ids, invalid};
use crate::builder::Builder;
use crate::directory::{Entry, Family};
use crate::numbers::Numbers;
use crate::symbols::{Role, SymbolKind};
use crate::{Model, Named, Subject};

/// The queues that are declared, with their ids. An assumption may give one other options.
pub(crate) fn named_queues(
    declarations: &[Declaration],
    sources: &Sources,
    numbers: &mut Numbers,
    builder: &mut Builder,
) -> Vec<Entry> {
    let (mut entries, mut by_name) = (Vec::<Entry>::new(), FxHashMap::default());
    for declaration in declarations {
        let Declaration::Queue(tree) = declaration else { continue };
        let Some(token) = tree.name() else { continue };
        let (name, header) = (builder.names.intern(token.text()), token.span());
        if let Some(known) = by_name.get(&name).map(|&position: &usize| &entries[position]) {
            builder.mention(header, known.symbol, Role::Reference);
            let family = tree.binder().map(|binder| numbers.family(binder, MAX_PARTICIPANTS as u32, builder));
            if !is_assumed(sources, header) {
                builder.problems.push(duplicate(token.text(), header, known.header));
            } else if family
                .flatten()
                .is_some_and(|it| Some(&it.indices) != known.family.as_ref().map(|it| &it.indices))
            {
                let message = format!(
                    "An assumption can give {} other options, but not other members.",
                    quote(token.text())
                );
                builder
                    .problems
                    .push(invalid(tree.span(), message).with_related(known.header, "It is declared here."));
            }
            continue;
        }
        let first = entries.last().map_or(0, |last| last.ids().end);
        if first as usize == MAX_PARTICIPANTS {
            let message = format!("This system has more named queues than the limit of {MAX_PARTICIPANTS}.");
            builder.problems.push(Diagnostic { message, ..limits::too_many_participants(header) });
            builder.lost_definition = true;
            break;
        }
        let symbol = builder.symbol(token.text(), SymbolKind::Queue, Some(header));
        builder.mention(header, symbol, Role::Definition);
        builder.heading(symbol, tree.span());
        let family = tree.binder().map(|binder| {
            let (index, scope) = (binder.name(), binder.span());
            let index_symbol = symbol.and_then(|owner| {
                builder.symbol(index.text(), SymbolKind::Binder { owner, scope }, Some(index.span()))
            });
            builder.mention(index.span(), index_symbol, Role::Definition);
            builder.heading(index_symbol, scope);
            numbers
                .family(binder, MAX_PARTICIPANTS as u32 - first, builder)
                .unwrap_or(Family { indices: 0..=0, binder: scope })
        });
        by_name.insert(name, entries.len());
        entries.push(Entry { name, header, is_queue: true, first, family, symbol });
    }
    entries
}

impl Declarer<'_, '_> {
    /// Gives the subject of each plan that is about queues.
    pub(super) fn apply_to_queues(&mut self, plans: &Plans, model: &mut Model) -> Vec<Option<Subject>> {
        for entry in self.directory.entries.iter().filter(|it| it.is_queue) {
            let names = entry.member_names(self.builder.name(entry.name));
            model.queues.extend(names.into_iter().map(|name| Named { name, span: entry.header }));
        }
        let system = Arc::make_mut(&mut model.system);
        system.queues.resize(model.queues.len(), Discipline::default());
        let mut subjects = vec![None; plans.0.len()];
        for ((tree, plan), subject) in plans.0.iter().zip(&mut subjects).rev() {
            if let Plan::Mailbox { owners, discipline } = plan
                && self.spend(owners.len(), tree.span())
            {
                let owners: Vec<_> = ids(owners).filter(|it| !system.mailboxes.contains_key(it)).collect();
                system.mailboxes.extend(owners.iter().map(|&owner| (owner, *discipline)));
                *subject = Some(Subject::Mailboxes(owners));
            }
        }
        // The pairs that are used: through a channel, and through the reader's mailbox.
        let (mut unclaimed, mut overruled) = (BTreeSet::new(), BTreeSet::new());
        if plans.0.iter().any(|(_, plan)| matches!(plan, Plan::Channel { .. })) {
            let used = system.transitions().filter_map(|(id, transition)| {
                let (own, partner) = (id.participant, transition.action.peer()?.participant()?);
                Some(if transition.action.direction()? == Direction::Send {
                    (own, partner)
                } else {
                    (partner, own)
                })
            });
            for (from, to) in used {
                if !system.mailboxes.contains_key(&to) {
                    unclaimed.insert((from, to));
                } else if from != to {
                    overruled.insert((from, to));
                }
            }
        }
        let mut is_declared = vec![false; model.queues.len()];
        for ((tree, plan), subject) in plans.0.iter().zip(&mut subjects).rev() {
            match plan {
                Plan::Channel { ends, discipline }
                    if self.spend(ends.iter().map(|it| it.0.len()).sum(), tree.span()) =>
                {
                    let mut channels: Vec<_> =
                        ends.iter().flat_map(|(from, to)| claim(&mut unclaimed, from, to)).collect();
                    channels.sort_unstable();
                    channels.iter().for_each(|&(from, to)| _ = system.channels.remove(&Channel { from, to }));
                    let special = channels.iter().filter(|_| !discipline.is_plain());
                    system.channels.extend(special.map(|&(from, to)| (Channel { from, to }, *discipline)));
                    let lost = ends.iter().flat_map(|(from, to)| claim(&mut overruled, from, to));
                    let owners: BTreeSet<_> = lost.map(|(_, to)| to).collect();
                    if !owners.is_empty() && (channels.is_empty() || !discipline.is_plain()) {
                        let names: Vec<_> =
                            owners.iter().map(|it| &*model.participants[it.index()].name).collect();
                        self.builder.problems.push(gives_way(tree.span(), &names, channels.is_empty()));
                    }
                    *subject = Some(Subject::Channels(channels));
                }
                Plan::Queue { queues, discipline } => {
                    let is_replaced = std::mem::replace(&mut is_declared[queues.start as usize], true);
                    let queues = if is_replaced { 0..0 } else { queues.clone() };
                    system.queues[queues.start as usize..queues.end as usize].fill(*discipline);
                    *subject = Some(Subject::Queues(queues));
                }
                _ => {}
            }
        }
        subjects
    }
}

/// The warning for a `channel` line that names channels to the owners of mailboxes.
fn gives_way(span: Span, owners: &[&str], is_wholly: bool) -> Diagnostic {
    let names = list(owners.iter().copied());
    let subject = match owners {
        [_] => format!("The mailbox of {names} takes"),
        _ => format!("The mailboxes of {names} take"),
    };
    let message = match is_wholly {
        true => format!("{subject} the place of these channels, so this declaration is ignored."),
        false => format!("{subject} the place of some of these channels, which do not get these options."),
    };
    Diagnostic::new(Code::DeadTransition, Severity::Warning, span, message)
        .with_help("A mailbox has only the options of its own `mailbox` line.")
}

type Ends = (ParticipantId, ParticipantId);

fn claim(unclaimed: &mut BTreeSet<Ends>, senders: &Range<u32>, receivers: &Range<u32>) -> Vec<Ends> {
    let (first, beyond) = (ParticipantId(receivers.start), ParticipantId(receivers.end));
    let claimed: Vec<_> =
        ids(senders).flat_map(|from| unclaimed.range((from, first)..(from, beyond))).copied().collect();
    claimed.iter().for_each(|channel| _ = unclaimed.remove(channel));
    claimed
}
