//! A term in the Bethe equations under which the string hypothesis is exact.
//!
//! Add many sites to the chain, with real inhomogeneities, half of them at c + ξ and half at c − ξ. For large ξ
//! they add one term to the counting function:
//!
//! Z(u) = N θ₁(u) + r sh 2(u − c) − Σₖ θ₂(u − uₖ).
//!
//! It draws the roots toward c, and makes every deviation δ exponentially small in r. So for large r each set of
//! quantum numbers has one solution, of ideal strings, and Newton's method finds it. For every r the transfer
//! matrices are normal, and unless ζ/π is a fraction their joint spectrum should be simple. Then, as r falls to zero,
//! no two solutions meet and none turns back: each either becomes an eigenstate, or sends roots to infinity.
//!
//! This *defines* the quantum numbers of an eigenstate, however deformed its strings are, and whatever c is. That each
//! eigenstate gets exactly one set of them is not proved. The tests compare it with diagonalisation.
//!
//! In a gapped chain the sites that are added have an infinite spin, and the term is 2r (u − c), as at Δ = 1. It is not periodic,
//! so it belongs to one choice of the period that the roots lie in.

use num_complex::Complex64;

use super::equations::Equations;
use super::point::Point;
use super::prepared::PreparedChain;
use super::roots::{RootSet, Sea};
use super::rows::{Differences, SeaEquations};
use crate::chain::regime::Regime;
use crate::numeric::lanes::{Block, Float, blocks, blocks_mut, vectorized};
use crate::numeric::padded::Padded;

/// The term r sh 2(u − c).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Confinement {
    /// r.
    pub strength: f64,
    /// c.
    pub center: f64,
}

impl Confinement {
    /// Whether confined ideal strings are solved well enough to be released, given the largest `residual` in radians
    /// and the `distance` of the next step. The release corrects errors that are far larger.
    pub fn is_settled(residual: f64, distance: f64) -> bool {
        const SETTLED: f64 = 1e-2;
        residual < SETTLED && distance < SETTLED
    }

    /// Adds the term to evaluated `equations`. It also writes its derivative in r, at the real roots and at the members.
    pub fn add_to(
        self,
        regime: &Regime,
        roots: &RootSet,
        equations: &mut Equations,
        on_sea: &mut Padded,
        on_members: &mut Vec<Complex64>,
    ) {
        on_sea.resize(roots.sea.x.len());
        if regime.is_gapped() {
            return self.add_linear(regime, roots, equations, on_sea, on_members);
        }
        let center = Point::on_axis(regime, self.center);
        confine_sea(
            regime,
            (self.strength, &center),
            &roots.sea,
            &mut equations.sea,
            &mut equations.bending,
            on_sea,
        );
        on_members.clear();
        for (c, (member, counting)) in roots.members.iter().zip(&mut equations.members).enumerate() {
            let z = member.minus(&center, regime);
            let (sh, ch) = (z.sh(0), z.ch());
            on_members.push(2.0 * sh * ch);
            let term = 2.0 * self.strength * sh * ch;
            counting.principal += term.re;
            counting.imaginary += term.im;
            equations.gaudin.strings.add(c, c, 2.0 * self.strength * (ch * ch + regime.curvature * sh * sh));
        }
    }

    fn add_linear(
        self,
        regime: &Regime,
        roots: &RootSet,
        equations: &mut Equations,
        on_sea: &mut Padded,
        on_members: &mut Vec<Complex64>,
    ) {
        let slope = 2.0 * self.strength;
        on_sea.fill(0.0);
        for (j, x) in roots.sea.roots().iter().enumerate() {
            let own = equations.sea.slope[j];
            on_sea[j] = 2.0 * (x - self.center);
            equations.sea.residual[j] += self.strength * on_sea[j];
            equations.sea.slope[j] += slope;
            equations.bending[j] *= own.abs() / (own.abs() + slope);
        }
        on_members.clear();
        for (c, (member, counting)) in roots.members.iter().zip(&mut equations.members).enumerate() {
            on_members.push(2.0 * (member.value(regime) - self.center));
            counting.principal += self.strength * on_members[c].re;
            counting.imaginary += self.strength * on_members[c].im;
            equations.gaudin.strings.add(c, c, slope.into());
        }
    }

    /// How far the term is from its tangent, in radians, after a root at `x` has moved by `shift` and r has become `strength`. The tangent
    /// was followed for this `change` of r.
    pub fn bend(self, regime: &Regime, (x, shift): (f64, f64), (strength, change): (f64, f64)) -> f64 {
        let term = |x: f64| match 2.0 * (x - self.center) {
            twice if regime.is_gapped() => twice,
            twice => regime.sh(twice.into()).re,
        };
        let (behind, ahead) = (term(x - shift), term(x + shift));
        strength * ahead - (self.strength + change) * term(x) - self.strength * (ahead - behind) / 2.0
    }

    /// Roughly the slope of the counting function at the centre.
    pub fn density(self, prepared: &PreparedChain) -> f64 {
        prepared.density() + 2.0 * self.strength
    }

    /// Roughly where the confinement moves a root that is at `x` without it.
    pub fn squeezed(self, prepared: &PreparedChain, x: f64) -> f64 {
        let (regime, share) = (&prepared.regime, prepared.density() / self.density(prepared));
        let linear = 2.0 * (x - self.center) * share;
        self.center + if regime.is_gapped() { linear } else { regime.inverse_sh(linear) } / 2.0
    }
}

vectorized! {
    fn confine_sea(isa: Q, regime: &Regime, confinement: (f64, &Point), sea: &Sea, equations: &mut SeaEquations, bending: &mut [f64], terms: &mut [f64]) {
        let (strength, center) = (isa.wide(confinement.0), confinement.1);
        let curvature = isa.wide(regime.curvature);
        let (residuals, slopes) = (blocks_mut(&mut equations.residual), blocks_mut(&mut equations.slope));
        let (bendings, terms) = (blocks_mut(bending), blocks_mut(terms));
        for (b, ((exp, y), live)) in blocks(&sea.exp).iter().zip(blocks(&sea.y)).zip(blocks(&sea.live)).enumerate() {
            let z = Differences::new(isa, regime, center, exp, y);
            let factor = isa.wide(2.0) * isa.load(live) / (z.scale * z.scale);
            let unit = -z.gap * z.mean * factor;
            let (term, slope) = (unit * strength, z.mean.fma(z.mean, curvature * z.gap * z.gap) * factor * strength);
            let own = isa.load(&slopes[b]);
            let bent = isa.load(&bendings[b]) * own.magnitude() - isa.wide(4.0) * curvature * term;
            bendings[b] = (bent / (own.magnitude() + slope)).block();
            (terms[b], residuals[b], slopes[b]) = (unit.block(), (isa.load(&residuals[b]) + term).block(), (own + slope).block());
        }
    }
}
