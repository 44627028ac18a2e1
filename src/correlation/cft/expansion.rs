//! The terms of a correlator at one point, each with its value or the reason that it has none.

use num_complex::Complex64;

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

/// Why a term or an amplitude has no meaningful value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum Breakdown {
    /// 1/η is within 0.1 of 3/2, 5/2, …, where B has a pole. The first is at Δ = 1/2.
    #[error("the amplitude B has a pole at or near this anisotropy")]
    Pole,
    /// At Δ = 1 logarithms take the place of this power law.
    #[error("at delta = 1 logarithms replace this power law")]
    Logarithmic,
    /// The point is less than one site from the light cone, or from one of its images round the ring.
    #[error("the point is within one site of the light cone")]
    LightCone,
    /// The correction is more than half of the term that it corrects.
    #[error("a correction is more than half of its leading term at this distance")]
    NotSmall,
    /// A leading term exceeds the largest value of the correlator, or an amplitude the range of `f64`.
    #[error("a term or its amplitude is too large for the asymptotic form to hold")]
    TooLarge,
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
