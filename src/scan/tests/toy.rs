//! A tree whose sums are known, with estimates that are wrong by factors of up to ten.
//!
//! A state is a set of N independent modes, and mode j multiplies its weight by xⱼ = 0.9/(j + 1)^1.5.
//! The weights are scaled to the sum rule. A child adds the next mode, or moves the last mode up by one.
//! The energies are not positive, so they exceed no first moment.

use std::time::Duration;

use crate::bethe::SolveError;
use crate::enumeration::Selection;
use crate::enumeration::tree::{Children, Outcome, Priority, State, StateTree, Walker};
use crate::scan::random::{mix, uniform};
use crate::{Chain, Channel, GroundState, Magnetization, Result, Sample, Scan, Setup};

/// The values of Δ that select a toy with a flaw.
pub const FAILING: f64 = 0.1;
pub const SLOW: f64 = 0.2;

struct Toy {
    odds: Vec<f64>,
    /// Π (1 + xᵢ) over i ≥ j.
    tails: Vec<f64>,
    scale: f64,
    flaw: f64,
    /// Later versions have other estimates, and so another order, other node bytes and other base codes.
    version: u32,
    has_false_weight: bool,
    has_false_energies: bool,
}

pub fn ground(modes: usize, flaw: f64) -> GroundState {
    GroundState::new(&Chain::new(modes, flaw).unwrap(), Magnetization::DownSpins(2)).unwrap()
}

pub fn scan(ground: &GroundState) -> Scan<'_> {
    let mut scan = Scan::new(ground, Channel::Zz);
    scan.options.build_tree = build_tree;
    scan
}

pub fn sample(ground: &GroundState) -> Sample<'_> {
    let mut sample = Sample::new(ground, Channel::Zz);
    sample.options.build_tree = build_tree;
    sample
}

fn build_tree(ground: &GroundState, channel: Channel, _: &Selection) -> Result<Box<dyn StateTree>> {
    Ok(Box::new(Toy::new(ground, channel)))
}

/// The states of [`scan`] in the tree of a later version.
pub fn build_version<const VERSION: u32>(
    ground: &GroundState,
    channel: Channel,
    _: &Selection,
) -> Result<Box<dyn StateTree>> {
    Ok(Box::new(Toy { version: VERSION, ..Toy::new(ground, channel) }))
}

/// The same tree with a solver that gives its third mode alone far more weight than the sum rule allows.
pub fn build_false_weight<const VERSION: u32>(
    ground: &GroundState,
    channel: Channel,
    _: &Selection,
) -> Result<Box<dyn StateTree>> {
    Ok(Box::new(Toy { version: VERSION, has_false_weight: true, ..Toy::new(ground, channel) }))
}

/// The same tree with energies that exceed the first moments. The toys in `tests/data` have these.
pub fn build_false_energies(
    ground: &GroundState,
    channel: Channel,
    _: &Selection,
) -> Result<Box<dyn StateTree>> {
    Ok(Box::new(Toy { has_false_energies: true, ..Toy::new(ground, channel) }))
}

impl Toy {
    fn new(ground: &GroundState, channel: Channel) -> Self {
        let modes = ground.chain().sites();
        let odds: Vec<f64> = (1..=modes).map(|j| 0.9 / (j as f64 * (j as f64).sqrt())).collect();
        let tails: Vec<f64> = (0..modes).map(|j| odds[j..].iter().map(|x| 1.0 + x).product()).collect();
        let scale = Setup::new(ground, channel).total_weight() / tails[0];
        Self {
            odds,
            tails,
            scale,
            flaw: ground.chain().delta(),
            version: 1,
            has_false_weight: false,
            has_false_energies: false,
        }
    }

    /// What this version adds to the bytes of a node and to the code of a base, bit by bit.
    fn mask(&self) -> u64 {
        u64::from(self.version - 1)
    }

    fn weight(&self, set: u64) -> f64 {
        let odds = self.odds.iter().enumerate().filter(|(j, _)| set >> j & 1 == 1);
        self.scale * odds.map(|(_, x)| x).product::<f64>()
    }

    /// One node in eight is reached through a gate, which is no state.
    fn push(&self, set: u64, gate: bool, children: &mut Children) {
        let (last, weight) = (set.ilog2() as usize, self.weight(set));
        let mass = weight / self.odds[last] * (self.tails[last] - 1.0);
        let [a, b] = [0, 1].map(|index| 1.0 + 9.0 * uniform(mix(set) ^ self.mask(), index).powi(3));
        let mut node = (set ^ self.mask()).to_le_bytes().to_vec();
        node.extend((gate && mix(set).is_multiple_of(8)).then_some(0));
        children.push(&node, weight * a / b, mass * a / b);
    }
}

impl StateTree for Toy {
    fn roots(&self, children: &mut Children) {
        children.push(&self.mask().to_le_bytes(), self.scale, self.scale * self.tails[0]);
    }

    fn walker(&self) -> Box<dyn Walker + '_> {
        Box::new(self)
    }

    fn base_name(&self, base: u64) -> String {
        format!("base {}", base ^ self.mask())
    }

    fn method(&self) -> &'static str {
        "toy"
    }

    fn version(&self) -> u32 {
        self.version
    }
}

impl Walker for &Toy {
    fn visit(&mut self, node: &[u8], _: Priority, children: &mut Children) -> Outcome {
        let set = u64::from_le_bytes(*node.first_chunk().unwrap()) ^ self.mask();
        if node.len() > 8 {
            self.push(set, false, children);
            return Outcome::Passed;
        }
        let next = set.checked_ilog2().map_or(0, |last| last + 1);
        if (next as usize) < self.odds.len() {
            self.push(set | 1 << next, true, children);
            if set != 0 {
                self.push(set ^ 3 << (next - 1), true, children);
            }
        }
        if self.flaw == SLOW {
            std::thread::sleep(Duration::from_millis(20));
        }
        let (mut weight, mirrored) = (self.weight(set), set & 2 == 0);
        match set % 16 {
            5 if self.flaw == FAILING => {
                return Outcome::LeftOut { cause: SolveError::Runaway, estimate: weight };
            }
            6 if self.flaw == FAILING => weight = f64::NAN,
            _ if set == 4 && self.has_false_weight => weight *= 1e3,
            _ => {}
        }
        Outcome::Solved(State {
            k: (mix(set) % self.odds.len() as u64) as u32,
            omega: (set % 64) as f64 * if self.has_false_energies { 1.0 } else { -1.0 },
            weight: if mirrored { weight / 2.0 } else { weight },
            mirrored,
            base: (set & 1) ^ self.mask(),
            holes: set.count_ones() as u16,
        })
    }
}
