//! The part of a spectrum that comes from the states with certain strings.

use std::collections::BTreeSet;

use super::content::{Content, REAL_ROOTS};
use super::labels::{Labels, each_state};
use super::{BaseWeight, PackedLine, Recipe, Record, Spectrum, StopReason, Sums};
use crate::bethe::twisted::ladder::{DEGENERATE, distance_to_degeneracy};
use crate::{Error, Result};

/// Continuation treats a Δ this close to a root of unity as that root.
const UNRESOLVED: f64 = 1e-8;

/// What a spectrum is a part of.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Part {
    /// The names of its string contents.
    pub strings: Vec<String>,
    /// The run, without its lines.
    pub whole: Spectrum,
}

/// Where the weight comes from.
impl Spectrum {
    /// The lines of the states that have any one of these string contents, whatever their number of real roots.
    ///
    /// | Content | The strings of a state besides its real roots |
    /// |---|---|
    /// | `real` | None |
    /// | `2+` | One two-string, and no other |
    /// | `2x2+` | Two two-strings |
    /// | `1- 2+` | One root of negative parity and one two-string |
    ///
    /// The part has its own lines, [`saturation`](Self::saturation) and standard errors, and the parts of all contents add up to the
    /// whole. It is judged by its run: the [`completeness`](Self::completeness), the faults, the stop reason, the time and the states
    /// that were left out are those of the [`whole`](Self::whole).
    ///
    /// It fails if the run kept no lines, if they do not know their strings, as in the files of spinon 0.2.0, and for a content that
    /// the run did not search.
    ///
    /// ```
    /// use spinon::{Chain, Channel, GroundState, Magnetization, Scan};
    ///
    /// let ground = GroundState::new(&Chain::new(28, 2.0)?, Magnetization::DownSpins(5))?;
    /// let spectrum = Scan::new(&ground, Channel::Pm).run()?;
    ///
    /// let mut sum = 0.0;
    /// for (strings, _) in spectrum.weight_by_strings() {
    ///     sum += spectrum.with_strings([strings])?.saturation();
    /// }
    /// assert!((sum - spectrum.saturation()).abs() < 1e-12);
    /// println!("{}", spectrum.with_strings(["2+", "3+"])?.verdict());
    /// # Ok::<(), spinon::Error>(())
    /// ```
    pub fn with_strings(&self, strings: impl IntoIterator<Item = impl ToString>) -> Result<Self> {
        let wanted: BTreeSet<Content> =
            strings.into_iter().map(|name| name.to_string().parse()).collect::<Result<_>>()?;
        if wanted.is_empty() {
            return Err(Error::parameter("the number of string contents", 0, "at least 1"));
        }
        let all = self.lines.as_ref().ok_or(Error::LinesNotKept)?;
        let contents = self.contents(all)?;
        wanted.iter().try_for_each(|content| self.check_searched(content, &contents))?;

        let takes: Vec<bool> = contents.iter().map(|content| wanted.contains(content)).collect();
        let is_taken = |line: &PackedLine| takes[usize::from(line.base)];
        let lines: Vec<PackedLine> = all.iter().copied().filter(is_taken).collect();
        let numbers = self.labels.numbers.as_deref().map(|words| {
            let taken = all.iter().zip(each_state(words)).filter(|(line, _)| is_taken(line));
            taken.flat_map(|(_, words)| words).copied().collect()
        });
        let mut sums = Sums::new(self.setup.chain.sites(), self.replicas());
        lines.iter().for_each(|&line| sums.add(line));
        let is_wanted = |share: &&BaseWeight| share.base.parse().is_ok_and(|own| wanted.contains(&own));
        let bases: Vec<BaseWeight> = self.record.bases.iter().filter(is_wanted).cloned().collect();
        let states = bases.iter().map(|share| share.states).sum();
        let sampled_states = (lines.iter().filter(|line| line.part > 0).count() as u64).min(states);
        let strings = wanted.iter().map(Content::to_string).collect();
        Ok(Self {
            setup: self.setup,
            momenta: self.momenta.clone(),
            lines: Some(lines),
            labels: Labels { bases: self.labels.bases.clone(), numbers },
            sums,
            record: Record {
                states,
                sampled_states,
                bases,
                companion: false,
                noise: None,
                ..self.record.clone()
            },
            part: Some(Box::new(Part { strings, whole: self.run().without_lines() })),
            outdated_checkpoint: self.outdated_checkpoint,
        })
    }

    /// Each [string content](Self::with_strings) that was found, with its weight as a fraction of the sum rule, the heaviest first.
    pub fn weight_by_strings(&self) -> Vec<(String, f64)> {
        let share =
            |share: &BaseWeight| Some((share.base.parse::<Content>().ok()?.to_string(), share.fraction));
        summed_by_name(self.record.bases.iter().filter_map(share))
    }

    /// The string contents of a [part](Self::with_strings), and `None` for a whole run.
    pub fn strings(&self) -> Option<&[String]> {
        self.part.as_ref().map(|part| &part.strings[..])
    }

    /// For a [part](Self::with_strings), the run that it was taken from, [without its lines](Self::without_lines).
    pub fn whole(&self) -> Option<&Self> {
        self.part.as_ref().map(|part| &part.whole)
    }

    /// The spectrum by which this one is judged: the whole of a part, and otherwise itself.
    pub(crate) fn run(&self) -> &Self {
        self.whole().unwrap_or(self)
    }

    /// Whether the states that have only real roots belong to it. The ground state and its Néel partner are among those.
    pub(crate) fn has_real_states(&self) -> bool {
        self.strings().is_none_or(|strings| strings.iter().any(|name| name == REAL_ROOTS))
    }

    /// Whether it is a part whose lines share the weight of degenerate levels in another way than the method of strings does.
    ///
    /// Where ζ/π is a fraction, states that differ by a complete string are degenerate. Continuation takes their limit in the twist, and
    /// the method of strings that in Δ.
    pub(crate) fn splits_degenerate_levels(&self) -> bool {
        let (chain, down) = (&self.setup.chain, self.setup.down);
        let roots = (down.min(chain.sites() - down) + 1).min(chain.sites() / 2);
        self.part.is_some()
            && self.recipe().method.starts_with("continuation")
            && distance_to_degeneracy(chain.bethe_delta(), roots) < UNRESOLVED
    }

    /// Fails unless the two are whole, or are the same part of their runs.
    pub(crate) fn check_same_strings(&self, other: &Self) -> Result<()> {
        let name = |spectrum: &Self| spectrum.strings().map_or("all".into(), |strings| strings.join(" or "));
        match self.strings() == other.strings() {
            true => Ok(()),
            false => Err(Error::mismatch("the choice of strings", name(self), name(other))),
        }
    }

    /// The content of each base of the labels. It fails unless every one of the `lines` has its own there.
    fn contents(&self, lines: &[PackedLine]) -> Result<Vec<Content>> {
        let contents: Vec<Content> = self.labels.bases.iter().map_while(|name| name.parse().ok()).collect();
        let Recipe { method, version, .. } = self.recipe();
        let is_free = self.setup.chain.delta().abs() < DEGENERATE && method != "strings";
        let reason = if lines.iter().any(|line| usize::from(line.base) >= contents.len()) {
            match self.record.stop_reason {
                StopReason::Given => "they were given, and come from no run",
                _ => {
                    "they were stored without their bases, as spinon 0.2.0 and earlier did; run it again, with a new checkpoint"
                }
            }
        } else if method.starts_with("continuation") && ["0.1.0", "0.2.0"].contains(&version.as_str()) {
            "the method of continuation of spinon 0.2.0 and earlier gave some states the wrong base; run it again"
        } else if is_free {
            "at delta = 0 the states are those of free fermions, unless a scan keeps quantum numbers or chooses bases"
        } else {
            return Ok(contents);
        };
        Err(Error::StringsUnknown { reason })
    }

    /// Refuses a content whose part would be empty only because no such state was looked for. `found` are those that have lines.
    fn check_searched(&self, content: &Content, found: &[Content]) -> Result<()> {
        if let Some(chosen) = self.strings().or(self.recipe().bases.as_deref())
            && !chosen.iter().any(|name| name.parse().is_ok_and(|own: Content| own == *content))
        {
            let allowed = format!("among those that this result is restricted to: {}", chosen.join(", "));
            return Err(Error::parameter("strings", content, allowed));
        }
        if found.contains(content) {
            return Ok(());
        }
        content.kinds().try_for_each(|kind| kind.check(&self.setup.chain))
    }
}

/// The sum of the fractions of each name, the largest first.
pub(crate) fn summed_by_name<Name: PartialEq>(
    shares: impl IntoIterator<Item = (Name, f64)>,
) -> Vec<(Name, f64)> {
    let mut sums: Vec<(Name, f64)> = Vec::new();
    for (name, fraction) in shares {
        match sums.iter_mut().find(|(known, _)| *known == name) {
            Some((_, sum)) => *sum += fraction,
            None => sums.push((name, fraction)),
        }
    }
    sums.sort_by(|a, b| b.1.total_cmp(&a.1));
    sums
}
