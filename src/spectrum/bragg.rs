//! The Bragg line: the Néel order of a gapped chain, as `zz` sees it.

use super::{Line, Setup, Spectrum};
use crate::form_factor::has_bragg_line;
use crate::strings::QuantumNumbers;
use crate::{Evaluator, GroundState, Magnetization, Result};

/// Two methods agree on the weight of a line, and on its ω in units of |JΔ|, to far better than this.
const AGREEMENT: f64 = 1e-7;

impl Setup {
    /// Whether the spectrum has a [Bragg line](Self::bragg_line).
    pub fn has_bragg_line(&self) -> bool {
        has_bragg_line(&self.chain, self.down, self.channel)
    }

    /// The Bragg line, which `zz` has in a [gapped](crate::Chain::is_gapped) chain with M = N/2.
    ///
    /// The two Néel states mix into the ground state and a partner at q = π, whose energy is higher by an amount that vanishes
    /// exponentially in N. The line between them has a weight of about N mₛ², with mₛ the staggered magnetisation. It is one of
    /// the lines of a run, and counts in the sum rule and in C(j). Each call solves the two states anew.
    ///
    /// ```
    /// use spinon::{Chain, Channel, GroundState, Magnetization, Setup};
    ///
    /// let ground = GroundState::new(&Chain::new(100, 4.0)?, Magnetization::Field(0.0))?;
    /// let line = Setup::new(&ground, Channel::Zz).bragg_line()?.expect("the chain is gapped");
    /// assert_eq!((line.k, line.omega), (50, 0.0));
    /// assert!(((line.weight / 100.0).sqrt() - 0.468254233).abs() < 1e-8);
    /// # Ok::<(), spinon::Error>(())
    /// ```
    pub fn bragg_line(&self) -> Result<Option<Line>> {
        if !self.has_bragg_line() {
            return Ok(None);
        }
        let ground = GroundState::new(&self.chain, Magnetization::DownSpins(self.down))?;
        let mut partner = QuantumNumbers::packed(self.down);
        partner.real.iter_mut().for_each(|twice| *twice += 2);
        Evaluator::new(&ground, self.channel)?.line(&partner).map(Some)
    }

    /// Whether `line` is the `bragg` line. It is the lowest of its momentum, by more than the spacing of the levels.
    pub(crate) fn is_same_line(&self, bragg: &Line, line: &Line) -> bool {
        let scale = (self.chain.coupling() * self.chain.delta()).abs();
        line.k == bragg.k && line.omega <= bragg.omega + AGREEMENT * scale
    }
}

impl Spectrum {
    /// The [Bragg line](Setup::bragg_line), if there is one and the run has found it.
    pub fn bragg_line(&self) -> Option<Line> {
        let line = self.setup.bragg_line().ok()?.filter(|_| self.has_real_states())?;
        (self.weight_by_momentum()[line.k] >= line.weight * (1.0 - AGREEMENT)).then_some(line)
    }

    /// The [`saturation`](Self::saturation) of all but the [Bragg line](Self::bragg_line): the weight of the other lines, over
    /// what that line leaves of the sum rule. It is `None` without such a line, for part of the zone, and for
    /// a [part](Self::with_strings) of a run.
    pub fn continuum_saturation(&self) -> Option<f64> {
        let share = self.bragg_line().filter(|_| self.covers_zone() && self.part.is_none())?.weight
            / self.setup.total_weight();
        Some(super::fraction(self.saturation() - share, 1.0 - share))
    }
}
