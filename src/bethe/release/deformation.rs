//! What a path removes from the equations.

use crate::bethe::confinement::Confinement;
use crate::bethe::prepared::PreparedChain;
use crate::chain::way::Way;

/// How the equations on a path differ from those at its end.
#[derive(Clone, Copy, Debug)]
pub(super) enum Deformation {
    /// By a confinement with this centre.
    Confinement(f64),
    /// By their Δ, and by a twist that is `tilt` times the strength. That strength is the distance to the end of the `way`.
    Anisotropy { way: Way, tilt: f64 },
}

impl Deformation {
    pub fn at(self, strength: f64) -> Stop {
        Stop { deformation: self, strength }
    }
}

/// One point of a path, which ends where the strength is 0.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stop {
    pub deformation: Deformation,
    pub strength: f64,
}

/// The chain at a stop on a way in Δ, and one that is a short `step` further from the end. Each comes with what the way adds to its twist.
pub(super) struct Chains {
    pub own: (PreparedChain, f64),
    pub further: (PreparedChain, f64),
    pub step: f64,
}

impl Stop {
    pub fn of(confinement: Confinement) -> Self {
        Deformation::Confinement(confinement.center).at(confinement.strength)
    }

    pub fn confinement(self) -> Confinement {
        match self.deformation {
            Deformation::Confinement(center) => Confinement { strength: self.strength, center },
            Deformation::Anisotropy { .. } => Confinement { strength: 0.0, center: 0.0 },
        }
    }

    /// Its chains, unless it has that of the `end` of the path.
    pub fn chains(self, end: &PreparedChain) -> Option<Chains> {
        let Deformation::Anisotropy { way, tilt } = self.deformation else { return None };
        let at = |left| (PreparedChain::bare(way.before(&end.regime, left), end.sites), tilt * left);
        let step = way.short_step(self.strength, end.sites);
        (self.strength > 0.0).then(|| Chains {
            own: at(self.strength),
            further: at(self.strength + step),
            step,
        })
    }
}
