//! A sample under way: its passes, what it has learnt, and the nodes that wait.

use std::collections::BTreeMap;

use super::chance::Lot;
use super::lessons::teach;
use super::model::{Candidate, Lesson, Model, promise};
use super::pass::{Draw, Pass};
use super::waiting::{Ticket, Waiting};
use super::{estimate, exploring, schedule};
use crate::Result;
use crate::enumeration::tree::{Outcome, Priority};
use crate::scan::frontier::Entry;
use crate::scan::goal::SumRule;
use crate::scan::problem::Problem;
use crate::scan::random::{hash, mix};
use crate::scan::search::Engine;
use crate::scan::shard::Part;
use crate::scan::tally::{Sink, Tally};
use crate::scan::visit::{Guide, VisitedBlock};

/// Everything that a checkpoint must hold for a sample to go on.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Walk {
    /// The passes that have ended.
    pub(crate) earlier: Vec<Pass>,
    pub(crate) pass: Pass,
    /// The number of states that all passes have solved, and that of the earlier ones alone.
    pub(crate) solved: u64,
    pub(crate) solved_before: u64,
    /// The part of the sum rule that those states hold.
    pub(crate) found: f64,
    /// The pass pauses at the first state beyond this number in all.
    pub(super) limit: u64,
    /// What the visits have cost, and the cost at which the pass pauses too.
    pub(super) work: f64,
    pub(super) work_limit: f64,
    /// A hash of how the waiting nodes were dealt out, once this shard has taken its own.
    pub(crate) dealt: Option<u64>,
    /// The random numbers of the present pass.
    key: u64,
    model: Model,
    /// It is empty, except in the files of spinon 0.2.0.
    lessons: Vec<Lesson>,
    /// The candidate of each visit of the present pass and what the visit cost, while the sample learns.
    candidates: Vec<(Candidate, f32)>,
    #[cfg_attr(feature = "files", serde(skip))]
    pub(crate) waiting: Waiting,
    /// Whether it draws by the priorities of a scan, in place of scores.
    #[cfg_attr(feature = "files", serde(skip))]
    by_priority: bool,
}

impl Walk {
    /// A sample in which only the roots wait, and not even those if there is nothing to find.
    pub(in crate::scan) fn new(engine: &Engine<'_>, seed: u64, by_priority: bool) -> Self {
        let mut walk = Self {
            earlier: Vec::new(),
            pass: Pass::default(),
            solved: 0,
            solved_before: 0,
            found: 0.0,
            limit: 0,
            work: 0.0,
            work_limit: f64::INFINITY,
            dealt: None,
            key: mix(seed),
            model: Model::default(),
            lessons: Vec::new(),
            candidates: Vec::new(),
            waiting: Waiting::default(),
            by_priority,
        };
        if !engine.sum_rule.has_no_weight() {
            let roots = engine.forest.roots(&walk.guide());
            roots
                .candidates()
                .for_each(|(entry, candidate, score)| walk.queue(entry, candidate, score, None));
        }
        walk
    }

    fn guide(&self) -> Guide {
        if self.by_priority { Guide::Pilot } else { Guide::Sample(self.model.clone()) }
    }

    /// Whether the present pass has reached its limit.
    pub(in crate::scan) fn is_paused(&self) -> bool {
        self.solved > self.limit || self.work > self.work_limit
    }

    /// Lets the present pass go on until more than `limit` states are solved in all.
    pub(in crate::scan) fn set_limit(&mut self, limit: u64) {
        self.limit = limit;
        self.pass.is_exhausted |= !self.is_paused() && self.waiting.first().is_none();
    }

    /// What the present pass has cost, for as long as the sample learns.
    pub(super) fn work_of_pass(&self) -> f64 {
        self.candidates.iter().map(|&(_, cost)| f64::from(cost)).sum()
    }

    fn is_learning(&self) -> bool {
        !self.by_priority && self.dealt.is_none() && schedule::can_be_followed(self.solved_before)
    }

    /// Visits one batch of the nodes whose turn it is. It ends early if `seconds` run out.
    pub(in crate::scan) fn advance(&mut self, engine: &mut Engine<'_>, seconds: f64) {
        let Some((turn, queue)) = self.waiting.first() else { return };
        let count = engine.batch_size(self.limit.saturating_sub(self.solved));
        let tickets: Vec<_> = queue
            .nodes()
            .take(count)
            .map(|(entry, ticket, candidate)| {
                (ticket, candidate.copied(), Lot::new(self.key, entry.node, entry.tags.companion).mark())
            })
            .collect();
        let entries = queue.nodes().take(count).map(|(entry, ..)| entry);
        let sum_rule = engine.sum_rule;
        let visited = engine.visit(entries, self.guide(), seconds);
        let recorded = self.record(visited, turn, &tickets, sum_rule);
        self.waiting.remove(turn, recorded);
        self.set_limit(self.limit);
    }

    /// Records visits in order until the pass pauses, and returns their number.
    fn record(
        &mut self,
        visited_blocks: &[VisitedBlock],
        turn: Priority,
        tickets: &[(Ticket, Option<Candidate>, u32)],
        sum_rule: &SumRule,
    ) -> usize {
        let (first, mut tickets) = (self.pass.draws.len(), tickets.iter());
        for visited in visited_blocks {
            let mut children = visited.candidates();
            let visits = visited.visits.iter().zip(&visited.costs);
            for ((visit, &cost), &(Ticket { parent, score }, candidate, mark)) in visits.zip(&mut tickets) {
                let index = self.pass.draws.len() as u32;
                let since_parent = parent.map_or(0, |parent| index - parent);
                let draw = Draw {
                    outcome: visit.outcome,
                    since_parent,
                    mark,
                    score,
                    turn,
                    companion: visit.tags.companion,
                };
                self.pass.draws.push(draw);
                self.work += f64::from(cost);
                self.candidates.extend(candidate.map(|candidate| (candidate, cost)));
                for (entry, candidate, score) in children.by_ref().take(visit.children as usize) {
                    self.queue(entry, candidate, score, Some(index));
                }
                self.solved += u64::from(draw.is_solved());
                self.found += draw.term(sum_rule);
                if self.is_paused() {
                    return self.pass.draws.len() - first;
                }
            }
        }
        self.pass.draws.len() - first
    }

    /// Draws the turn of a node whose `parent` is at this place in the pass.
    fn queue(&mut self, entry: Entry<'_>, candidate: Candidate, score: Priority, parent: Option<u32>) {
        let above = parent.map(|index| &self.pass.draws[index as usize]).map(|draw| (draw.score, draw.turn));
        let score = above.map_or(score, |(its_score, _)| score.max(its_score));
        let turn = Lot::new(self.key, entry.node, entry.tags.companion).turn(score, above);
        let candidate = self.is_learning().then_some(candidate);
        self.waiting.push(turn, entry, Ticket { parent, score }, candidate);
    }

    /// Ends the present pass, learns from it, and draws the turns of the waiting nodes anew.
    pub(super) fn next_pass(&mut self, sum_rule: &SumRule) {
        let unsolved = sum_rule.total - self.found;
        let draws = exploring::first_draws(&self.pass, &self.candidates, &self.model, unsolved, sum_rule);
        self.key = mix(self.key);
        let candidates = std::mem::take(&mut self.candidates);
        teach(&mut self.model, (&self.earlier, &self.pass), &candidates, &self.waiting, sum_rule, self.key);
        self.earlier.push(std::mem::take(&mut self.pass));
        self.solved_before = self.solved;

        let waiting = std::mem::take(&mut self.waiting);
        let nodes = || waiting.nodes().filter_map(|(entry, _, candidate)| Some((entry, *candidate?)));
        let scores: Vec<Priority> = nodes().map(|(_, candidate)| self.model.learnt(&candidate)).collect();
        self.model.exploration = exploring::level_for(scores.iter().map(|score| score.0.into()), draws[0])
            - exploring::level_for(
                nodes().zip(&scores).map(|((entry, _), &score)| promise(score, entry.priority)),
                draws[1],
            );
        for ((entry, candidate), score) in nodes().zip(scores) {
            self.queue(entry, candidate, self.model.with_exploration(score, entry.priority), None);
        }
    }

    /// Keeps the waiting nodes of one shard. They are dealt out in turn, with a separate turn for each score.
    pub(super) fn keep_part(&mut self, part: Part) {
        let (all, mut turns, mut digest) = (std::mem::take(&mut self.waiting), BTreeMap::new(), 0);
        for (&level, queue) in &all.0 {
            for (entry, ticket, _) in queue.nodes() {
                let first = (mix(ticket.score.0.into()) % u64::from(part.count)) as u16;
                let owner = turns.entry(ticket.score).or_insert(first);
                *owner = (*owner + 1) % part.count;
                digest = hash(digest ^ u64::from(ticket.score.0), entry.node);
                if *owner == part.index {
                    self.waiting.push(level, entry, ticket, None);
                }
            }
        }
        (self.dealt, self.lessons) = (Some(digest), Vec::new());
    }

    /// The estimate so far. Its lines go to the `sink` too.
    pub(crate) fn tally(&self, sum_rule: &SumRule, keep_lines: bool, sink: &mut Sink<'_>) -> Result<Tally> {
        estimate::tally(&self.earlier, &[&self.pass], self.pass.level(), sum_rule, keep_lines, sink)
    }

    /// The names of the bases that were met, by their codes in the tree of `problem`.
    pub(crate) fn base_names(&self, problem: &Problem) -> BTreeMap<u64, String> {
        let mut names = BTreeMap::new();
        for draw in self.earlier.iter().chain([&self.pass]).flat_map(|pass| &pass.draws) {
            if let (Outcome::Solved(state), false) = (draw.outcome, draw.companion) {
                names.entry(state.base).or_insert_with(|| problem.forest.main.base_name(state.base));
            }
        }
        names
    }
}
