//! Every eigenstate of a sector, one after another.

use std::vec;

use super::Eigenstate;
use crate::bethe::SolveError;
use crate::bethe::guess::Start;
use crate::bethe::prepared::PreparedChain;
use crate::bethe::solver::Solver;
use crate::strings::{Base, Configurations, QuantumNumbers};
use crate::{Chain, Error, Result};

impl Eigenstate {
    /// All C(N, M) orthonormal eigenstates with M = `down` down spins, for any M from 0 to N and any Δ. Each is solved when it is asked for.
    ///
    /// They include the SU(2) descendants at Δ = 1, the states with more than N/2 down spins, and the degenerate levels where ζ/π is a
    /// fraction. A state that cannot be solved is an error in its place, which names its quantum numbers, and the others follow it.
    /// If a whole sector did not have C(N, M) items, it would end with an error too.
    ///
    /// ```
    /// use spinon::{Chain, Eigenstate};
    ///
    /// let chain = Chain::new(8, 1.0)?;
    /// let states = Eigenstate::all(&chain, 4)?.collect::<spinon::Result<Vec<_>>>()?;
    /// assert_eq!(states.len(), 70);
    /// assert_eq!(states.iter().filter(|state| state.total_spin() == Some(0.0)).count(), 14);
    ///
    /// // On a long chain, keep to the states near the Fermi sea.
    /// let long = Chain::new(40, 0.5)?;
    /// let near = Eigenstate::all(&long, 10)?.max_complex(0).max_holes(1).momenta([1, 2]);
    /// assert_eq!(near.count(), 3);
    /// # Ok::<(), spinon::Error>(())
    /// ```
    pub fn all(chain: &Chain, down: usize) -> Result<Eigenstates> {
        chain.check_down_spins(down)?;
        Ok(Eigenstates {
            chain: *chain,
            down,
            max_complex: usize::MAX,
            max_holes: usize::MAX,
            momenta: None,
            complex: 0,
            bases: Vec::new().into_iter(),
            configurations: None,
            prepared: None,
            solver: Solver::default(),
            count: Some(0),
        })
    }
}

/// The iterator of [`Eigenstate::all`]. Its options leave states out before they are solved.
///
/// States come base by base, with the bases in the order of their number of roots that are not real. Within a base they come by
/// increasing number of [holes](QuantumNumbers::holes). So the first is the Fermi sea.
#[derive(Clone, Debug)]
pub struct Eigenstates {
    chain: Chain,
    down: usize,
    max_complex: usize,
    max_holes: usize,
    momenta: Option<Vec<usize>>,
    /// The number of complex roots in the bases that come after `bases`.
    complex: usize,
    bases: vec::IntoIter<Base>,
    configurations: Option<Configurations>,
    /// The chain as it was prepared for the first state of this base.
    prepared: Option<PreparedChain>,
    solver: Solver,
    /// The states so far, unless an option leaves some out.
    count: Option<u64>,
}

impl Eigenstates {
    /// Only the states with at most this many roots that are not real. At Δ = 1, each step from a highest state down to its
    /// descendant counts as one such root, since it adds a root at infinity.
    #[must_use]
    pub fn max_complex(self, roots: usize) -> Self {
        Self { max_complex: roots, count: None, ..self }
    }

    /// Only the states with at most this many [holes](QuantumNumbers::holes).
    #[must_use]
    pub fn max_holes(self, holes: usize) -> Self {
        Self { max_holes: holes, count: None, ..self }
    }

    /// Only the states with one of these [momentum indices](Eigenstate::momentum), which count modulo N.
    #[must_use]
    pub fn momenta(self, indices: impl IntoIterator<Item = usize>) -> Self {
        Self {
            momenta: Some(indices.into_iter().map(|k| k % self.chain.sites()).collect()),
            count: None,
            ..self
        }
    }

    /// The bases in which so many of the roots are `complex` or at infinity.
    fn bases(&self, complex: usize) -> Result<Vec<Base>> {
        let (most, mut bases) = (self.down.min(self.chain.sites() - self.down), Vec::new());
        for lowered in 0..=if self.chain.is_isotropic() { complex } else { 0 } {
            let all = Base::all_of_eigenstates(&self.chain, most - lowered, complex - lowered)?;
            bases.extend(all.into_iter().filter(|base| base.complex_roots() == complex - lowered));
        }
        Ok(bases)
    }

    /// At the end of a whole sector: refuses any other number of states than C(N, M).
    fn check_count(&mut self) -> Result<()> {
        let sites = self.chain.sites();
        let all = (0..self.down.min(sites - self.down))
            .fold(1.0, |count, i| count * (sites - i) as f64 / (i + 1) as f64);
        let wrong = self.count.take().filter(|&count| count as f64 != all.round());
        wrong.map_or(Ok(()), |count| Err(Error::mismatch("the number of states", count, all.round())))
    }

    fn next_numbers(&mut self) -> Result<Option<QuantumNumbers>> {
        let (chain, down, mut numbers) = (self.chain, self.down, QuantumNumbers::default());
        loop {
            if self.configurations.as_mut().is_some_and(|rest| rest.next_into(&mut numbers)) {
                if self
                    .momenta
                    .as_ref()
                    .is_none_or(|wanted| wanted.contains(&numbers.momentum_with(&chain, down)))
                {
                    return Ok(Some(numbers));
                }
            } else if let Some(base) = self.bases.next() {
                (self.configurations, self.prepared) =
                    (Some(base.eigenstates(&chain)?.max_holes(self.max_holes)), None);
            } else if self.complex <= self.max_complex.min(down).min(chain.sites() - down) {
                // If there are too many bases to list, the iteration ends with that error.
                let complex = std::mem::replace(&mut self.complex, usize::MAX);
                (self.bases, self.complex) = (self.bases(complex)?.into_iter(), complex + 1);
            } else {
                return Ok(None);
            }
        }
    }
}

impl Iterator for Eigenstates {
    type Item = Result<Eigenstate>;

    fn next(&mut self) -> Option<Self::Item> {
        /// With fewer roots in strings, every label that is listed names a state.
        const DOUBTFUL: usize = 6;
        loop {
            let numbers = match self.next_numbers() {
                Ok(Some(numbers)) => numbers,
                Ok(None) => return self.check_count().err().map(Err),
                Err(error) => return Some(Err(error)),
            };
            let prepared = self.prepared.get_or_insert_with(|| PreparedChain::cold(&self.chain, &numbers));
            let solved =
                Eigenstate::solve_on(&self.chain, prepared, &mut self.solver, &numbers, Start::GUESS);
            // In a gapless chain, a label whose roots run away names no state: see `QuantumNumbers::is_eigenstate`.
            if matches!(solved, Err(SolveError::Runaway))
                && !prepared.regime.is_gapped()
                && numbers.down_spins() - numbers.real.len() >= DOUBTFUL
            {
                continue;
            }
            self.count = self.count.map(|count| count + 1);
            let name = |cause| Error::State { numbers: numbers.to_string(), cause };
            return Some(solved.map(|state| Eigenstate { down: self.down, ..state }).map_err(name));
        }
    }
}
