//! Every eigenstate of a short chain, as a tree of the free-fermion modes that it is continued from.
//!
//! The root is the Fermi sea, and a child has one particle–hole pair more than its parent.

mod base;
mod continuation;
mod family;
mod ladder;
mod modes;
mod relabel;
#[cfg(test)]
mod tests;

use continuation::Continuation;
use modes::{Modes, Occupation};

use super::tree::{Children, Outcome, Priority, State, StateTree, Walker};
use crate::form_factor::{Claim, Gate, Transition};
use crate::{Channel, Error, GroundState, Operator, Result};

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
pub(crate) struct ModeTree {
    /// `None` if the channel annihilates the ground state.
    sector: Option<Sector>,
}

/// The excited states, after the spin flip that leaves at most N/2 roots.
#[derive(Clone, Debug)]
struct Sector {
    modes: Modes,
    solver: Continuation,
    transition: Transition,
    gate: Gate,
}

impl ModeTree {
    /// The longest chain whose states have labels.
    pub const MAX_SITES: usize = Occupation::BITS as usize;

    pub fn new(ground: &GroundState, channel: Channel) -> Result<Self> {
        let (chain, sites) = (ground.chain(), ground.chain().sites());
        if sites > Self::MAX_SITES {
            let allowed = format!("at most {} to visit every state", Self::MAX_SITES);
            return Err(Error::parameter("sites", sites, allowed));
        }
        let transition = Transition::of_channel(ground, channel);
        let Some(fermions) = transition.final_roots() else { return Ok(Self { sector: None }) };
        let modes = Modes { sites, fermions };
        let solver = Continuation::new(chain, transition.reference_roots, modes)?;
        let gate = Gate::of_channel(&transition, ground, channel);
        Ok(Self { sector: Some(Sector { modes, solver, transition, gate }) })
    }
}

impl StateTree for ModeTree {
    fn roots(&self, children: &mut Children) {
        if let Some(Sector { modes, .. }) = self.sector {
            children.push(&modes.sea().to_le_bytes(), 1.0, modes.sites as f64);
        }
    }

    fn walker(&self) -> Box<dyn Walker + '_> {
        Box::new(self)
    }

    fn visit_cost(&self) -> f64 {
        50.0
    }

    fn method(&self) -> &'static str {
        "continuation from free fermions"
    }

    fn base_name(&self, base: u64) -> String {
        base::name(base)
    }
}

impl Walker for &ModeTree {
    fn visit(&mut self, node: &[u8], priority: Priority, children: &mut Children) -> Outcome {
        match (&self.sector, node.try_into().map(Occupation::from_le_bytes)) {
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
    fn expected_weight(&self, parent: f64, child: Occupation) -> f64 {
        let distance = self.modes.closest_distance(child) as f64;
        match (self.transition.operator == Operator::Sz, self.modes.pairs(child)) {
            (true, 1) => 1.0 / self.modes.sites as f64,
            (false, 1) => 1.0 / distance,
            (true, _) => parent * LONGITUDINAL_PAIR / distance,
            (false, _) => parent * TRANSVERSE_PAIR / (distance * distance),
        }
    }

    /// The twist breaks the mirror symmetry, so mirrored labels need not name mirrored states. Labels of
    /// opposite momenta still name mirrored sets of states; at momentum 0 and π every label is solved.
    fn add_children(&self, label: Occupation, weight: f64, children: &mut Children) {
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

    fn visit(&self, label: Occupation, expected: f64, children: &mut Children) -> Outcome {
        let (modes, transition) = (self.modes, &self.transition);
        let k = transition.momentum_of_roots(modes.momentum(label), modes.fermions);
        let solution = self.solver.solve(label).and_then(|found| {
            self.gate.admit(Claim::new(k, transition.omega(found.energy), 1.0), found.weight).map(|_| found)
        });
        if modes.representative(label) == label {
            let weight = solution.map_or(expected, |solution| solution.weight);
            self.add_children(label, weight.max(INHERITED * expected), children);
        }
        let mirrored = !modes.on_axis(label);
        match solution {
            Ok(solution) => Outcome::Solved(State {
                k: k as u32,
                omega: transition.omega(solution.energy),
                weight: solution.weight,
                mirrored,
                base: solution.base,
                holes: solution.holes,
            }),
            Err(cause) => {
                Outcome::LeftOut { cause, estimate: if mirrored { 2.0 * expected } else { expected } }
            }
        }
    }
}
