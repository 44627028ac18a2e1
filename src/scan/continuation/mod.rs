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
mod tracker;
mod weight;

use self::label::{Label, Modes};
use self::solver::Solver;
use super::tree::{Children, Outcome, Priority, State, StateTree, Walker};
use crate::{Channel, Error, GroundState, Result};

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
    /// The momentum index of the Fermi sea, relative to the ground state.
    sea_momentum: usize,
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
        let sea_momentum = if channel == Channel::Zz { 0 } else { sites / 2 };
        Ok(Self { sector: Some(Sector { modes, solver, coupling: chain.coupling(), zeeman, sea_momentum }) })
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
    fn visit(&self, label: Label, expected: f64, children: &mut Children) -> Outcome {
        let modes = self.modes;
        let solution = self.solver.solve(label);
        if modes.representative(label) == label {
            let weight = solution.map_or(expected, |solution| solution.weight).max(0.3 * expected);
            for child in modes.children(label) {
                let peak = weight * 0.1;
                children.push(&child.to_le_bytes(), peak, 4.0 * peak);
                if modes.on_axis(child) && modes.mirror(child) != child {
                    children.push(&modes.mirror(child).to_le_bytes(), peak, peak);
                }
            }
        }
        let mirrored = !modes.on_axis(label);
        match solution {
            Ok(solution) => Outcome::Solved(State {
                k: ((modes.momentum(label) + self.sea_momentum) % modes.sites) as u32,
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
