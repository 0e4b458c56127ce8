//! Follows members through a component in which they change places.
//!
//! That someone moves there does not mean that each does. So each node gets a list of who stood, at the
//! root, in each of its places. Where two ways to a node disagree, or a swap leaves it as it is, those
//! members can take each other's place, and whatever one of them does the other can do too.

use super::Search;
use super::bottom::Activity;
use crate::budget::Limit;
use crate::declared::symmetry::Arranger;
use crate::sets::DisjointSets;
use crate::step;
use crate::storage::Node;
use crate::tuning::Rule;

impl Search<'_> {
    /// What the edges of a bottom component do, in the names of the root.
    pub(super) fn activity_of_members(&self, arranger: &Arranger, root: Node) -> Result<Activity, Limit> {
        let (tables, symmetry, nodes) = (self.tables, arranger.symmetry, root..self.store.len());
        let (count, mut lease) = (symmetry.subjects(), self.budget.lease());
        lease.hold(nodes.len() * (count * 4 + 32))?;
        let mut origins: Vec<Option<Box<[u32]>>> = vec![None; nodes.len()];
        origins[0] = Some((0..count as u32).collect());
        let (mut alike, mut has_acted, mut has_crashed) =
            (DisjointSets::new(count), vec![false; count], vec![false; count]);
        let (mut pending, mut after, mut scratch, mut moved) = (vec![0], Vec::new(), Vec::new(), Vec::new());
        while let Some(position) = pending.pop() {
            self.budget.poll()?;
            let (words, origin) =
                (self.store.get(root + position as Node), origins[position].clone().expect("it was reached"));
            for swap in arranger.idle_swaps(&self.layout, &words) {
                symmetry
                    .swapped(swap)
                    .iter()
                    .for_each(|&(a, b)| alike.join(origin[a] as usize, origin[b] as usize));
            }
            for edge in self.graph.edges_from(root + position as Node) {
                if let step::Firing::Crash(participant) = edge.firing {
                    has_crashed[origin[participant as usize] as usize] = true;
                    continue;
                }
                let read = tables.read_by(edge.firing).map(|(link, symbol)| symmetry.subject(link, symbol));
                edge.firing.actors(tables).chain(read).for_each(|it| has_acted[origin[it] as usize] = true);
                words[..].clone_into(&mut after);
                origin[..].clone_into(&mut moved);
                step::fire(tables, &mut self.layout.of(&mut after[..]), edge.firing);
                arranger.arrange(&self.layout, &mut after, &mut scratch, |swap| {
                    if symmetry.without != Some(Rule::FollowMembers) {
                        symmetry.swapped(swap).iter().for_each(|&(a, b)| moved.swap(a, b));
                    }
                });
                let target = (edge.target - root) as usize;
                match &origins[target] {
                    Some(known) => known
                        .iter()
                        .zip(&moved)
                        .filter(|(a, b)| a != b)
                        .for_each(|(&a, &b)| alike.join(a as usize, b as usize)),
                    None => {
                        origins[target] = Some(moved[..].into());
                        pending.push(target);
                    }
                }
            }
        }
        if symmetry.without == Some(Rule::EachMember) {
            (0..symmetry.swaps())
                .flat_map(|swap| symmetry.swapped(swap))
                .for_each(|&(a, b)| alike.join(a, b));
        }
        for marks in [&mut has_acted, &mut has_crashed] {
            (0..count).for_each(|subject| marks[alike.find(subject)] |= marks[subject]);
            (0..count).for_each(|subject| marks[subject] = marks[alike.find(subject)]);
        }
        let letters = (0..)
            .zip(&tables.links)
            .flat_map(|(link, it)| (0..it.symbols()).map(move |symbol| (link, symbol)));
        let reads = letters.filter(|&(link, symbol)| has_acted[symmetry.subject(link, symbol)]).collect();
        has_acted.truncate(tables.participants());
        let is_partial = self.graph.is_partial[root as usize..].contains(&true);
        Ok(Activity { has_moved: has_acted, has_crashed, reads, is_partial })
    }
}
