//! The terms of a correlator at one point, each with its value or the reason that it has none.

use num_complex::Complex64;

use crate::error::Breakdown;

/// One of the four terms of a correlator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Term {
    /// The leading term with the sign (−1)ʲ.
    Staggered,
    /// The first correction to it, with B or B_z.
    StaggeredCorrection,
    /// The leading term that does not alternate.
    Uniform,
    /// The first correction to it, with B̃ or B̃_z.
    UniformCorrection,
}

/// The asymptotic form of a correlator at one distance and time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Expansion {
    /// In the order of [`Term`].
    pub(super) terms: [Result<Complex64, Breakdown>; 4],
}

impl Expansion {
    /// The sum of all four terms, or why the first that has no value has none.
    pub fn sum(&self) -> Result<Complex64, Breakdown> {
        self.terms.into_iter().sum()
    }

    /// The sum of the terms that have a value, and `None` if no term has one.
    ///
    /// See [`omitted`](Self::omitted) for what it lacks, which may be the largest term.
    pub fn partial_sum(&self) -> Option<Complex64> {
        self.terms.into_iter().flatten().reduce(|sum, term| sum + term)
    }

    /// One term, with its sign and prefactor. A correction has no value if its leading term has none.
    pub fn term(&self, term: Term) -> Result<Complex64, Breakdown> {
        self.terms[term as usize]
    }

    /// The terms that have no value, each with the reason.
    pub fn omitted(&self) -> impl Iterator<Item = (Term, Breakdown)> {
        let all = [Term::Staggered, Term::StaggeredCorrection, Term::Uniform, Term::UniformCorrection];
        all.into_iter().filter_map(|term| Some((term, self.term(term).err()?)))
    }
}
