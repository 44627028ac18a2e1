//! A base: how many strings of each type a state has.

use std::fmt;

use super::configurations::Rule;
use super::existence::Existence;
use super::limits::{number_at_infinity, twice_limit};
use super::{Configurations, StringType, labelling_types, string_types};
use crate::chain::regime::Regime;
use crate::{Chain, Error, Result};

/// The numbers Mⱼ of strings of each type on a chain, written like `48×1+ 1×2+`.
#[derive(Clone, Debug, PartialEq)]
pub struct Base {
    pub(super) parts: Vec<Part>,
}

/// The strings of one type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Part {
    pub kind: StringType,
    pub count: usize,
    pub twice_limit: i32,
}

impl Part {
    /// The number of values that a quantum number can take.
    pub fn slots(&self) -> usize {
        (self.twice_limit + 1).max(0) as usize
    }
}

impl Base {
    /// The most bases that [`Self::all`] lists.
    const MAX_LISTED: usize = 1_000_000;

    /// A base of at most N/2 roots from its string types and their counts.
    pub fn new(chain: &Chain, counts: impl IntoIterator<Item = (StringType, usize)>) -> Result<Self> {
        let mut counts: Vec<_> = counts.into_iter().filter(|&(_, count)| count > 0).collect();
        counts.sort();
        if let Some(pair) = counts.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(Error::parameter("string type", pair[0].0, "listed once"));
        }
        counts.iter().try_for_each(|(kind, _)| kind.check(chain))?;
        let roots = counts.iter().map(|(kind, count)| kind.length().saturating_mul(*count));
        check_roots(chain, roots.fold(0, usize::saturating_add))?;
        Ok(Self::with_limits(&Regime::of(chain), chain.sites(), &counts))
    }

    /// Reads a base as it is displayed, with `×`, `x` or `*` after each count.
    pub fn parse(chain: &Chain, name: &str) -> Result<Self> {
        let unreadable = || Error::parameter("base", name, "counts of string types, like \"48x1+ 1x2+\"");
        let part = |word: &str| {
            let (count, kind) = word.split_once(['×', 'x', '*']).ok_or_else(unreadable)?;
            Ok((kind.parse()?, count.parse().map_err(|_| unreadable())?))
        };
        Self::new(chain, name.split_whitespace().map(part).collect::<Result<Vec<_>>>()?)
    }

    /// Every base of `down` roots that has a configuration, with at most `max_complex` roots that are not real.
    ///
    /// These are the paper's bases, whose configurations are not all the eigenstates. [`Eigenstate::all`](crate::Eigenstate::all) gives those.
    pub fn all(chain: &Chain, down: usize, max_complex: usize) -> Result<Vec<Self>> {
        let bases = Self::of_types(chain, down, max_complex, string_types(chain, max_complex.min(down)))?;
        Ok(bases.filter(|base| base.count() > 0.0).collect())
    }

    /// Every base of `down` roots that can have [eigenstates](Self::eigenstates), with at most `max_complex` roots
    /// that are not real. A few of them turn out to have none.
    ///
    /// Unlike [`Self::all`], it has the bases whose states all lie beyond the limits, and at a rational ζ/π those
    /// with complete strings and longer ones.
    pub fn all_of_eigenstates(chain: &Chain, down: usize, max_complex: usize) -> Result<Vec<Self>> {
        let regime = Regime::of(chain);
        let bases =
            Self::of_types(chain, down, max_complex, labelling_types(&regime, max_complex.min(down)))?;
        Ok(bases.filter(|base| base.widened(&base.rule(&regime, chain.sites())).count() > 0.0).collect())
    }

    /// Every base that can be made of these `types`, of which the first is the real root.
    fn of_types(
        chain: &Chain,
        down: usize,
        max_complex: usize,
        types: Vec<StringType>,
    ) -> Result<impl Iterator<Item = Self>> {
        check_roots(chain, down)?;
        let most = max_complex.min(down);
        let mut partial: Vec<(usize, Vec<(StringType, usize)>)> = vec![(0, Vec::new())];
        for kind in types.into_iter().skip(1) {
            for index in 0..partial.len() {
                let (used, counts) = partial[index].clone();
                let grown = |count| (used + count * kind.length(), [&counts[..], &[(kind, count)]].concat());
                partial.extend((1..=(most - used) / kind.length()).map(grown));
                if partial.len() > Self::MAX_LISTED {
                    let allowed = format!("small enough to give at most {} bases", Self::MAX_LISTED);
                    return Err(Error::parameter("max_complex", max_complex, allowed));
                }
            }
        }
        let regime = Regime::of(chain);
        let complete = move |(used, mut counts): (usize, Vec<_>)| {
            counts.splice(0..0, (used < down).then_some((StringType::REAL, down - used)));
            Self::with_limits(&regime, chain.sites(), &counts)
        };
        Ok(partial.into_iter().map(complete))
    }

    fn with_limits(regime: &Regime, sites: usize, counts: &[(StringType, usize)]) -> Self {
        let part = |&(kind, count): &(StringType, usize)| {
            let at_infinity = number_at_infinity(regime, sites, kind, counts.iter().copied());
            Part { kind, count, twice_limit: twice_limit(regime, kind, at_infinity, count) }
        };
        Self { parts: counts.iter().map(part).collect() }
    }

    /// The string types that occur, with their counts.
    pub fn strings(&self) -> impl Iterator<Item = (StringType, usize)> + '_ {
        self.parts.iter().map(|part| (part.kind, part.count))
    }

    /// The number of roots, Σ nⱼ Mⱼ.
    pub fn down_spins(&self) -> usize {
        self.parts.iter().map(|part| part.kind.length() * part.count).sum()
    }

    /// The number of roots that are not real.
    pub(crate) fn complex_roots(&self) -> usize {
        self.strings()
            .filter(|part| part.0 != StringType::REAL)
            .map(|(kind, count)| kind.length() * count)
            .sum()
    }

    /// The paper's I_∞: the largest quantum number of this type that keeps its string finite while the
    /// others stay in place. Some eigenstates lie beyond it. `None` if the base has no such string.
    pub fn limit(&self, kind: StringType) -> Option<f64> {
        self.parts.iter().find(|part| part.kind == kind).map(|part| f64::from(part.twice_limit) / 2.0)
    }

    /// The number of configurations within the limits, Πⱼ C(2 I_∞ + 1, Mⱼ).
    pub fn count(&self) -> f64 {
        let binomial = |part: &Part| match part.slots().checked_sub(part.count) {
            None => 0.0,
            Some(free) => {
                (1..=free.min(part.count)).fold(1.0, |c, i| c * (part.slots() + 1 - i) as f64 / i as f64)
            }
        };
        if self.parts.iter().any(|part| part.slots() < part.count) {
            0.0
        } else {
            self.parts.iter().map(binomial).product()
        }
    }

    /// The configurations within the paper's limits, by increasing number of holes.
    ///
    /// Some of them name no state, and some states lie beyond them. For a basis, use [`Eigenstate::all`](crate::Eigenstate::all).
    pub fn configurations(&self) -> Configurations {
        Configurations::new(self, None)
    }

    /// The configurations that [name an eigenstate](super::QuantumNumbers::is_eigenstate) of `chain`, within the
    /// limits or beyond them, by increasing number of holes. It fails if `chain` cannot have this base.
    ///
    /// At Δ = 1 each names a whole multiplet. [`Eigenstate::all`](crate::Eigenstate::all) solves them, and adds the descendants.
    ///
    /// ```
    /// use spinon::Chain;
    /// use spinon::strings::Base;
    ///
    /// let chain = Chain::new(10, -0.4)?;
    /// let mut states = 0;
    /// for base in Base::all_of_eigenstates(&chain, 4, 4)? {
    ///     states += base.eigenstates(&chain)?.count();
    /// }
    /// assert_eq!(states, 210); // All C(10, 4) states with four down spins.
    /// # Ok::<(), spinon::Error>(())
    /// ```
    pub fn eigenstates(&self, chain: &Chain) -> Result<Configurations> {
        check_roots(chain, self.down_spins())?;
        self.parts.iter().try_for_each(|part| part.kind.check(chain))?;
        let rule = self.rule(&Regime::of(chain), chain.sites());
        Ok(Configurations::new(&self.widened(&rule), Some(rule)))
    }

    fn rule(&self, regime: &Regime, sites: usize) -> Rule {
        if regime.is_gapped() {
            return Rule::Periodic { sites };
        }
        let is_real = |&(kind, _): &(StringType, usize)| kind == StringType::REAL;
        let real = self.strings().find(is_real).map_or(0, |(_, count)| count);
        Rule::Ends(Existence::new(regime, sites, real, self.strings().filter(|part| !is_real(part))))
    }

    /// The same strings, with the limits that no eigenstate passes.
    fn widened(&self, rule: &Rule) -> Self {
        let widen = |part: &Part| {
            let twice_limit = match rule {
                Rule::Ends(rule) => rule.twice_limit(part.kind) + 2 * rule.most_excess(part.kind),
                Rule::Periodic { .. } => part.twice_limit + 2 * part.kind.length() as i32,
            };
            Part { twice_limit, ..*part }
        };
        Self { parts: self.parts.iter().map(widen).collect() }
    }
}

/// Refuses more than N/2 roots.
pub(crate) fn check_roots(chain: &Chain, roots: usize) -> Result<()> {
    if roots > chain.sites() / 2 {
        let allowed = format!("at most N/2 = {}; flip all spins for the other sectors", chain.sites() / 2);
        return Err(Error::parameter("number of roots", roots, allowed));
    }
    Ok(())
}

impl fmt::Display for Base {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&Self::name(self.strings()))
    }
}

impl Base {
    /// The name of the base with these counts.
    pub(crate) fn name(counts: impl Iterator<Item = (StringType, usize)>) -> String {
        let words: Vec<_> =
            counts.filter(|part| part.1 > 0).map(|(kind, count)| format!("{count}×{kind}")).collect();
        if words.is_empty() { "0×1+".to_owned() } else { words.join(" ") }
    }
}
