//! Every eigenstate of a small chain, by continuation from free fermions.
//!
//! With a generic twist of the boundary condition, the Bethe equations for M roots have exactly
//! C(N, M) solutions, all of them regular. At Δ = 0 they are the sets of M free momenta, which serve
//! as labels. Each is followed to the chain's Δ, and then to zero twist. All labels take the same
//! path, so each eigenstate has exactly one; no string hypothesis enters.
//!
//! Most states arrive at a regular solution. For the others (singular roots, roots at infinity,
//! complete strings, a root shared with the ground state) the energy and the weight are still analytic
//! in the twist, and are extrapolated to zero. Δ itself is never moved.

mod arithmetic;
mod base;
mod equations;
mod label;
mod limit;
mod roots;
mod solver;
#[cfg(test)]
mod tests;
mod tracker;
mod weight;

use self::label::{Label, Modes};
use self::solver::Solver;
use super::tree::{Children, Outcome, Priority, State, StateTree, Walker};
use crate::{Channel, Error, GroundState, Result};

/// The factor that a second or later pair costs an Sᶻ weight, if its particle and hole are neighbours.
const LONGITUDINAL_PAIR: f64 = 0.02;
/// The same for S⁺ and S⁻.
const TRANSVERSE_PAIR: f64 = 0.3;
/// Selection rules empty some states but not their children, so a parent counts for at least this
/// fraction of what was expected of it.
const INHERITED: f64 = 0.3;
/// A subtree holds its first state, the mirror image, and about as much again in descendants.
const MASS_PER_PEAK: f64 = 4.0;

/// All the eigenstates of a channel. A child has one particle–hole pair more than its parent.
#[derive(Clone, Debug)]
pub(crate) struct ContinuationTree {
    /// `None` if the channel annihilates the ground state.
    sector: Option<Sector>,
}

/// The excited states, after the spin flip that leaves at most N/2 roots.
#[derive(Clone, Debug)]
struct Sector {
    modes: Modes,
    solver: Solver,
    coupling: f64,
    /// The change of the Zeeman energy.
    zeeman: f64,
    longitudinal: bool,
}

impl ContinuationTree {
    /// The longest chain whose states have labels.
    pub const MAX_SITES: usize = Label::BITS as usize;

    pub fn new(ground: &GroundState, channel: Channel) -> Result<Self> {
        let (chain, sites) = (ground.chain(), ground.chain().sites());
        if sites > Self::MAX_SITES {
            let allowed = format!("at most {} to visit every state", Self::MAX_SITES);
            return Err(Error::parameter("sites", sites, allowed));
        }
        let (added, zeeman) = match channel {
            Channel::Zz => (0, 0.0),
            Channel::Mp => (-1, -ground.field()),
            Channel::Pm => (1, ground.field()),
        };
        let Some(down) = ground.down_spins().checked_add_signed(added).filter(|&down| down <= sites) else {
            return Ok(Self { sector: None });
        };
        let roots = |down: usize| down.min(sites - down);
        let modes = Modes { sites, fermions: roots(down) };
        let solver = Solver::new(chain.delta(), roots(ground.down_spins()), modes)?;
        let longitudinal = channel == Channel::Zz;
        Ok(Self { sector: Some(Sector { modes, solver, coupling: chain.coupling(), zeeman, longitudinal }) })
    }
}

impl StateTree for ContinuationTree {
    fn roots(&self, children: &mut Children) {
        if let Some(Sector { modes, .. }) = self.sector {
            children.push(&modes.sea().to_le_bytes(), 1.0, modes.sites as f64);
        }
    }

    fn walker(&self) -> Box<dyn Walker + '_> {
        Box::new(self)
    }

    fn method(&self) -> &'static str {
        "continuation from free fermions"
    }

    fn base_name(&self, base: u64) -> String {
        base::name(base)
    }
}

impl Walker for &ContinuationTree {
    fn visit(&mut self, node: &[u8], priority: Priority, children: &mut Children) -> Outcome {
        match (&self.sector, node.try_into().map(Label::from_le_bytes)) {
            (Some(sector), Ok(label)) => sector.visit(label, priority.weight(), children),
            _ => Outcome::Passed,
        }
    }
}

impl Sector {
    /// The weight to expect of `child`, whose parent has the weight `parent`.
    ///
    /// One pair has a weight of about 1/N for Sᶻ, and of 1/d for S⁺ and S⁻ if the particle is d modes from
    /// the hole. Each further pair costs a factor, taken on the high side of those seen at N = 20.
    fn expected_weight(&self, parent: f64, child: Label) -> f64 {
        let distance = self.modes.closest_distance(child) as f64;
        match (self.longitudinal, self.modes.pairs(child)) {
            (true, 1) => 1.0 / self.modes.sites as f64,
            (false, 1) => 1.0 / distance,
            (true, _) => parent * LONGITUDINAL_PAIR / distance,
            (false, _) => parent * TRANSVERSE_PAIR / (distance * distance),
        }
    }

    /// The twist breaks the mirror symmetry, so mirrored labels need not name mirrored states. Labels of
    /// opposite momenta still name mirrored sets of states; at momentum 0 and π every label is solved.
    fn add_children(&self, label: Label, weight: f64, children: &mut Children) {
        for child in self.modes.children(label) {
            let (peak, mirror) = (self.expected_weight(weight, child), self.modes.mirror(child));
            // Strings make some distant pairs far heavier than the typical one, and sampling must not starve them.
            let mass = MASS_PER_PEAK * peak * self.modes.closest_distance(child) as f64;
            children.push(&child.to_le_bytes(), peak, mass);
            if self.modes.on_axis(child) && mirror != child {
                children.push(&mirror.to_le_bytes(), peak, mass);
            }
        }
    }

    fn visit(&self, label: Label, expected: f64, children: &mut Children) -> Outcome {
        let modes = self.modes;
        let solution = self.solver.solve(label);
        if modes.representative(label) == label {
            let weight = solution.map_or(expected, |solution| solution.weight);
            self.add_children(label, weight.max(INHERITED * expected), children);
        }
        let mirrored = !modes.on_axis(label);
        // With J > 0, each down spin carries a momentum π besides that of its root.
        let shift = if self.longitudinal { 0 } else { modes.sites / 2 };
        match solution {
            Ok(solution) => Outcome::Solved(State {
                k: ((modes.momentum(label) + shift) % modes.sites) as u32,
                omega: self.coupling * solution.energy + self.zeeman,
                weight: solution.weight,
                mirrored,
                base: solution.base,
                holes: modes.pairs(label),
            }),
            Err(cause) => {
                Outcome::LeftOut { cause, estimate: if mirrored { 2.0 * expected } else { expected } }
            }
        }
    }
}
