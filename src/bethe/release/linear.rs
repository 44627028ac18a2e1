//! The Bethe equations of free roots, linearised.

use num_complex::Complex64;

use super::deformation::Chains;
use super::free::{FreeRoots, nearest_axis};
use super::motion::{Motion, VERY_SOFT, Waypoint};
use super::passage::Passage;
use crate::bethe::confinement::Confinement;
use crate::bethe::equations::{Equations, parity};
use crate::bethe::links::LinkTerms;
use crate::bethe::narrow::fragility;
use crate::bethe::point::Point;
use crate::bethe::prepared::PreparedChain;
use crate::bethe::roots::{ComplexString, RootSet, offsets};
use crate::chain::regime::Regime;
use crate::numeric::chebyshev::FULL_DIGITS;
use crate::numeric::elementary::principal;
use crate::numeric::lanes::largest;
use crate::numeric::padded::Padded;
use crate::numeric::scaled::Scaled;
use crate::strings::StringType;

/// A relative change of a factor counts as a phase this many times as large, since the equations are far less
/// linear in it.
const PHASE_PER_LENGTH: f64 = 4.0;
/// The slope of the force on a soft string is a small difference, which the residuals of the other roots spoil. It is
/// trusted if it is this many times what they typically do to it, or if its logarithm changes by less than `STEADY`.
const SAFETY: f64 = 10.0;
const STEADY: f64 = 0.25;
/// Two slopes are opposite if their sum is under this share of their difference.
const OPPOSITE: f64 = 0.7;

/// The sources of the Gaudin matrix.
const RESIDUALS: usize = 0;
const DEFORMATION: usize = 1;

/// The scratch memory that takes free roots to the form in which the equations are evaluated, and back.
#[derive(Clone, Debug, Default)]
pub(super) struct Linearizer {
    pub equations: Equations,
    /// The free root that each root of the sea is, and each member of a string.
    pub sea: Vec<usize>,
    members: Vec<usize>,
    links: Vec<LinkTerms>,
    /// The rows of the strings, for each source.
    rows: [Vec<Complex64>; 2],
    on_sea: Padded,
    shifts: Vec<Complex64>,
    /// The roots as a neighbouring Δ has them.
    adapted: FreeRoots,
}

impl Linearizer {
    /// The digits of the sums, and the tolerance of the Gaudin matrix, that leave only rounding.
    pub const EXACT: (f64, f64) = (FULL_DIGITS, f64::EPSILON);

    /// Writes `free` as a sea, which has the real roots without links, and a string for each chain of the others.
    pub fn arrange(&mut self, regime: &Regime, free: &FreeRoots, set: &mut RootSet) {
        let is_in_sea =
            |a: usize| free.all[a].partner == a && free.all[a].u.im == 0.0 && !free.all[a].is_linked();
        self.sea.clear();
        self.sea.extend(free.order.iter().copied().filter(|&a| is_in_sea(a)));
        set.sea.reset(self.sea.len());
        set.sea.x.iter_mut().zip(&self.sea).for_each(|(x, &a)| *x = free.all[a].u.re);
        self.members.clear();
        set.strings.clear();
        set.members.clear();
        set.links.clear();
        for top in (0..free.all.len()).filter(|&a| !is_in_sea(a) && free.all[a].above.is_none()) {
            self.add_string(regime, free, top, set);
        }
        set.partners.clear();
        for (c, &a) in self.members.iter().enumerate() {
            // On a path that has gone astray two roots can claim one partner. The matrix needs a column for each root.
            let is_mutual = |&b: &usize| b == free.all[a].partner && free.all[b].partner == a;
            let partner = self.members.iter().position(is_mutual).unwrap_or(c);
            set.partners.push(partner);
            if partner < c {
                set.members[c] = set.members[partner].conjugate();
            }
        }
    }

    fn add_string(&mut self, regime: &Regime, free: &FreeRoots, top: usize, set: &mut RootSet) {
        let first = self.members.len();
        self.members.extend(free.chain(top));
        let chain = &self.members[first..];
        set.links.extend(chain.iter().map(|&a| free.link(a)));
        let (links, length) = (&set.links[first..], chain.len());
        let top_offset = offsets(links).next().unwrap_or_default() + Complex64::I * (length - 1) as f64 / 2.0;
        let center = regime.reduced_height(free.all[top].u - top_offset);
        let is_own_conjugate = free.all[top].partner == chain[length - 1];
        let kind = StringType::of(length, is_own_conjugate && nearest_axis(regime, center) != 0.0);
        for (half_steps, offset) in kind.half_steps().zip(offsets(links)) {
            let deviation = match is_own_conjugate {
                true if half_steps == 0 => 0.0,
                true => offset.im,
                false => offset.im + center.im,
            };
            set.members.push(Point::new(
                regime,
                center.re + offset.re,
                half_steps,
                kind.quarters(),
                deviation,
            ));
        }
        set.strings.push(ComplexString { kind, center: center.re, first, spread: 0.0, split: false });
    }

    /// Completes `waypoint` from its roots, which it also writes into `set`, and returns |det Φ| · Π |δ|.
    ///
    /// A soft string is held, unless the [stiffness](Waypoint::stiffness) is about the one that was found last.
    pub fn linearize(
        &mut self,
        (prepared, chains): (&PreparedChain, Option<&Chains>),
        confinement: Confinement,
        (digits, tolerance): (f64, f64),
        stiffness: f64,
        waypoint: &mut Waypoint,
        set: &mut RootSet,
    ) -> Scaled {
        let prepared = chains.map_or(prepared, |chains| &chains.own.0);
        let regime = &prepared.regime;
        waypoint.roots.relink(regime);
        let miss = match chains {
            Some(chains) => self.evaluate_on_way(chains, &waypoint.roots, set),
            None => self.evaluate_confined(prepared, confinement, digits, &waypoint.roots, set),
        };
        waypoint.passages.clear();
        for &upper in &self.members {
            let passage = Passage::find(regime, &waypoint.roots, upper, &self.sea, &self.equations.sea.slope);
            let is_taken =
                |a: usize| waypoint.passages.iter().flat_map(Passage::roots).any(|other| other == a);
            if let Some(passage) = passage.filter(|passage| !passage.roots().any(is_taken)) {
                waypoint.passages.push(passage);
            }
        }
        waypoint.find_pairs(regime);
        let roots = &waypoint.roots;
        waypoint.pairs.retain(|&(a, b)| {
            self.deflate(
                regime,
                [a, b],
                roots.chain(a).count(),
                regime.reduced(roots.center(a) - roots.center(b)),
            )
        });

        let Equations { sea, gaudin, .. } = &mut self.equations;
        gaudin.add_source(&sea.residual);
        gaudin.add_source(&self.on_sea);
        let determinant = gaudin.factorize(prepared, set, &sea.slope, |c| self.links[c].slope, tolerance);
        waypoint.softest = gaudin.strings.softest();
        waypoint.stiffness = gaudin.strings.determinant().ln();
        let is_steady = (waypoint.stiffness - stiffness).abs() < STEADY;
        let doubt = || {
            let fragility = fragility(regime, set, confinement.density(prepared), |sigma, _| sigma);
            (fragility * (SAFETY * miss).min(0.5)).max(fragility.min(VERY_SOFT))
        };
        waypoint.is_held = !is_steady && gaudin.strings.hold_soft(set, doubt());
        self.solve(set, RESIDUALS, &mut waypoint.correction);
        self.solve(set, DEFORMATION, &mut waypoint.tangent);

        let mut length = waypoint.correction.length(regime, waypoint);
        for c in set.linked_members() {
            let (root, log) =
                (&waypoint.roots.all[self.members[c]], &mut waypoint.correction.logs[self.members[c]]);
            if set.links[c].is_closed() {
                // It has no part in the linear system, and takes the value that its equation gives.
                *log = -self.links[c].mismatch;
            }
            // A link that has to grow by a large factor changes by far more than its linear step.
            length += (root.log.re + log.re).exp() * log.re.clamp(0.0, 1.0) / root.clearance;
        }
        waypoint.error = if miss > PHASE_PER_LENGTH * length { miss } else { PHASE_PER_LENGTH * length };
        waypoint.tangent_length = waypoint.tangent.length(regime, waypoint);
        determinant
    }

    /// Finds both sources under a confinement, and returns the [largest residual](Self::reduce_residuals).
    fn evaluate_confined(
        &mut self,
        prepared: &PreparedChain,
        confinement: Confinement,
        digits: f64,
        free: &FreeRoots,
        set: &mut RootSet,
    ) -> f64 {
        self.arrange(&prepared.regime, free, set);
        self.equations.evaluate(prepared, None, set, digits);
        let rows = &mut self.rows[DEFORMATION];
        confinement.add_to(&prepared.regime, set, &mut self.equations, &mut self.on_sea, rows);
        for c in set.linked_members() {
            rows[c + 1] = rows[c + 1] + rows[c];
        }
        self.reduce_residuals(&prepared.regime, set)
    }

    /// The same on a way in Δ. The derivative of the equations along it is a difference between the two `chains`.
    fn evaluate_on_way(&mut self, chains: &Chains, free: &FreeRoots, set: &mut RootSet) -> f64 {
        let mut adapted = std::mem::take(&mut self.adapted);
        adapted.assign(free);
        adapted.adapt(&chains.further.0.regime);
        let mut evaluate = |own: &mut Self, (prepared, twist): &(PreparedChain, f64), free: &FreeRoots| {
            let at_end = own.equations.twist;
            own.equations.twist += twist;
            own.arrange(&prepared.regime, free, set);
            own.equations.evaluate(prepared, None, set, FULL_DIGITS);
            own.equations.twist = at_end;
            own.reduce_residuals(&prepared.regime, set)
        };
        evaluate(self, &chains.further, &adapted);
        self.adapted = adapted;
        self.on_sea.clone_from(&self.equations.sea.residual);
        self.rows.swap(RESIDUALS, DEFORMATION);
        let miss = evaluate(self, &chains.own, free);
        for (further, own) in self.on_sea.iter_mut().zip(&*self.equations.sea.residual) {
            *further = principal(*further - own) / chains.step;
        }
        let [residuals, rows] = &mut self.rows;
        for (further, own) in rows.iter_mut().zip(residuals) {
            *further = Complex64::new(principal(further.re - own.re), further.im - own.im) / chains.step;
        }
        miss
    }

    /// Takes all residuals modulo 2π, and sums them over the strings. It returns the largest residual of a
    /// real root or a whole string. That of a link can be large without harm, as it is linear in ln δ.
    fn reduce_residuals(&mut self, regime: &Regime, set: &RootSet) -> f64 {
        self.equations.sea.residual.iter_mut().for_each(|residual| *residual = principal(*residual));
        let mut miss = largest(&self.equations.sea.residual, &set.sea.live);
        self.links.resize(set.members.len(), LinkTerms::default());
        self.rows[RESIDUALS].clear();
        for string in &set.strings {
            let mut above = Complex64::ZERO;
            for c in string.members() {
                above += self.equations.members[c].value() - parity(set);
                let residual = if c < string.last() {
                    self.links[c] = LinkTerms::new(regime, &set.links[c], above);
                    Complex64::I * self.links[c].mismatch
                } else {
                    let total = Complex64::new(principal(above.re), above.im);
                    miss = miss.max(total.l1_norm());
                    total
                };
                self.rows[RESIDUALS].push(residual);
            }
        }
        miss
    }

    /// Says whether two roots, or two chains of one `length`, at the `distance` s are near a collision, where the counting function has an extremum
    /// between them, and if so prepares their equations for it.
    ///
    /// The difference of these is s g(s²), and s = 0 is a false solution. Taking g off both slopes gives Newton's
    /// method for g alone.
    fn deflate(&mut self, regime: &Regime, pair: [usize; 2], length: usize, distance: Complex64) -> bool {
        let places = |list: &[usize]| pair.map(|a| list.iter().position(|&b| b == a));
        let are_opposite = |a: Complex64, b: Complex64| (a + b).l1_norm() < OPPOSITE * (a - b).l1_norm();
        let Equations { sea, gaudin, .. } = &mut self.equations;
        if let [Some(j), Some(k)] = places(&self.sea) {
            let g = (sea.residual[j] - sea.residual[k]) / distance.re;
            // The row of an outer root has its whole diagonal entry, which is Z′ plus the kernel at 0.
            let slope = |j: usize| sea.slope[j] - (1.0 - gaudin.inner[j]) * 2.0 * regime.delta / regime.sigma;
            if are_opposite((slope(j) - g).into(), (slope(k) - g).into()) {
                (sea.slope[j], sea.slope[k]) = (sea.slope[j] - g, sea.slope[k] - g);
                return true;
            }
        } else if let [Some(c), Some(d)] = places(&self.members) {
            let lasts = [c + length - 1, d + length - 1];
            let g = (self.rows[RESIDUALS][lasts[0]] - self.rows[RESIDUALS][lasts[1]]) / distance;
            let block = |c: usize, d: usize| -> Complex64 {
                (0..length * length).map(|k| gaudin.strings.entry(c + k / length, d + k % length)).sum()
            };
            if are_opposite(block(c, c) - block(c, d) - g, block(d, d) - block(d, c) - g) {
                lasts.into_iter().for_each(|c| gaudin.strings.add(c, c, -g));
                return true;
            }
        }
        false
    }

    /// Solves Φ · motion = −source.
    fn solve(&mut self, set: &RootSet, source: usize, motion: &mut Motion) {
        let (gaudin, unknowns) = (&mut self.equations.gaudin, &mut self.rows[source]);
        gaudin.solve_strings(set, source, unknowns);
        motion.shifts.resize(set.count(), Complex64::ZERO);
        motion.logs.resize(set.count(), Complex64::ZERO);
        self.shifts.clone_from(unknowns);
        for c in set.strings.iter().flat_map(|string| string.links().rev()) {
            self.shifts[c] = self.shifts[c + 1] + set.links[c].value * unknowns[c];
            motion.logs[self.members[c]] = unknowns[c];
        }
        self.members.iter().zip(&self.shifts).for_each(|(&a, &shift)| motion.shifts[a] = shift);
        gaudin.solve_sea(source, &self.shifts, &mut self.on_sea);
        self.sea.iter().zip(&*self.on_sea).for_each(|(&a, &step)| motion.shifts[a] = step.into());
    }
}
