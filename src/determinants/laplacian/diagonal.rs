//! The diagonal of the Laplacian, as products where its sums would cancel.

use num_complex::Complex64;

use super::ratio::Ratio;
use crate::bethe::point::{Kernel, Point};
use crate::bethe::rows::kernel_column;
use crate::numeric::lanes::dot;
use crate::numeric::padded::Padded;

/// Two roots closer than this are shared. The plain formula loses 10⁻¹⁵ over their distance, and the
/// limit errs by its square. It shrinks with the level spacing, so that few roots take the slower limit.
fn shared_distance(ratio: &Ratio<'_>, sites: usize) -> f64 {
    (2e-3 / sites as f64).min(1e-5) * ratio.regime.kernel_width()
}

/// Lists the pairs (root of `a`, root of `b`) that are shared, each by its place among all roots.
///
/// The limit at a shared root holds for two roots on an axis that have no link and no third root beside them. Any others are left
/// to the plain formula, and it returns by how much the closest of those magnify rounding.
pub(super) fn find_shared<'a>(ratio: &Ratio<'a>, sites: usize, shared: &mut Vec<(usize, usize)>) -> f64 {
    let (a, b, reach) = (ratio.a, ratio.b, shared_distance(ratio, sites));
    let (poles, zeros) = (&a.sea.x[..a.sea.count], &b.sea.x[..b.sea.count]);
    shared.clear();
    // Two seas can also meet a real period apart, at their ends.
    let (regime, period) = (ratio.regime, ratio.regime.real_period());
    let shifts = || [0.0, period, -period].into_iter().take(if regime.is_gapped() { 3 } else { 1 });
    for shift in shifts() {
        let mut k = 0;
        let first = zeros.first().map_or(0, |zero| poles.partition_point(|pole| pole + shift < zero - reach));
        for (j, pole) in poles.iter().map(|pole| pole + shift).enumerate().skip(first) {
            while zeros.get(k).is_some_and(|&zero| zero < pole - reach) {
                k += 1;
            }
            let Some(&zero) = zeros.get(k) else { break };
            if zero < pole + reach {
                shared.extend((k..zeros.len()).take_while(|&k| zeros[k] < pole + reach).map(|k| (j, k)));
            }
        }
    }
    let distance = |j: usize, k: usize| a.point(j).minus(&b.point(k), regime).sh(0).norm();
    let mut compare = |j: usize, k: usize| {
        if regime.reduced_real(a.point(j).x - b.point(k).x).abs() < reach && distance(j, k) < reach {
            shared.push((j, k));
        }
    };
    let near = |sea: &'a [f64], x: f64| {
        let below = move |x: f64| sea.partition_point(|&root| root < x);
        shifts().flat_map(move |shift| below(x + shift - reach)..below(x + shift + reach))
    };
    for j in poles.len()..a.count() {
        near(zeros, a.point(j).x).chain(zeros.len()..b.count()).for_each(|k| compare(j, k));
    }
    (zeros.len()..b.count()).for_each(|k| near(poles, b.point(k).x).for_each(|j| compare(j, k)));
    let mut magnification = 0.0f64;
    while let Some(&(j, k)) = shared.iter().find(|&&(j, k)| {
        !a.is_single(j)
            || !b.is_single(k)
            || shared.iter().filter(|pair| pair.0 == j || pair.1 == k).count() > 1
    }) {
        let is_involved = |pair: &mut (usize, usize)| pair.0 == j || pair.1 == k;
        let losses = shared.extract_if(.., is_involved).map(|(j, k)| regime.kernel_width() / distance(j, k));
        magnification = losses.fold(magnification, f64::max);
    }
    magnification
}

/// dⱼ/rⱼ of a single root, with dⱼ = Σₖ rₖ K(aⱼ − aₖ) + tails = i [A(aⱼ + i) − A(aⱼ − i)].
pub(super) fn from_products(ratio: &Ratio<'_>, index: usize, residue: Complex64) -> Complex64 {
    let point = ratio.a.point(index);
    let above = ratio.at(&point.shifted(2), None, None);
    let below =
        if index < ratio.a.sea.count { above.conj() } else { ratio.at(&point.shifted(-2), None, None) };
    Complex64::I * (above - below) / residue
}

/// dⱼ/rⱼ of a root that `b` shares, where both vanish.
///
/// By the Bethe equations A(aⱼ + i)/A(aⱼ − i) = e^{iφ}, where φ = Z(aⱼ) − Z(bₖ) is a difference of the counting
/// function of `b`. So dⱼ/rⱼ is finite, and proportional to Z′ between the two roots.
pub(super) fn at_shared_root(
    ratio: &Ratio<'_>,
    sites: usize,
    (j, k): (usize, usize),
    scratch: &mut Padded,
) -> Complex64 {
    let (regime, b, pole, zero) = (ratio.regime, ratio.b, ratio.a.point(j), ratio.b.point(k));
    // Over a real period the factor of the shared root changes its sign.
    let periods = regime.periods(pole.x - zero.x);
    let zero =
        if periods == 0.0 { zero } else { zero.moved_to(regime, zero.x + periods * regime.real_period()) };
    let sign = if periods % 2.0 == 0.0 { 1.0 } else { -1.0 };
    let middle = Point::new(regime, (pole.x + zero.x) / 2.0, 0, pole.quarters, 0.0);
    scratch.resize(b.sea.x.len());
    kernel_column(regime, Kernel::Periodic, &middle, &b.sea, scratch, &mut []);
    let members: f64 = b.members.iter().map(|member| mean_kernel(ratio, [pole, middle, zero], member)).sum();
    let driving = middle.minus(&Point::on_axis(regime, 0.0), regime).phase(1).slope.re;
    let slope = sites as f64 * driving - dot(scratch, &b.sea.live) - members;
    let half_phase = slope * (pole.x - zero.x) / 2.0;
    let sinc = if half_phase == 0.0 { 1.0 } else { half_phase.sin() / half_phase };
    -ratio.at(&pole.shifted(-2), None, None) * Complex64::from_polar(sign * slope * sinc, half_phase)
        / ratio.at(&pole, Some(j), Some(k))
}

/// The mean of θ₂′(u − `member`) over an interval, given by its ends and its middle. Near Δ = 0 that kernel
/// can be narrower than the interval.
fn mean_kernel(ratio: &Ratio<'_>, [from, middle, to]: [Point; 3], member: &Point) -> f64 {
    /// Over a longer interval, the difference of two phases keeps enough digits.
    const SHORT: f64 = 1e-7;
    let against = |point: Point| point.minus(member, ratio.regime);
    if (to.x - from.x).abs() > SHORT {
        return (against(to).phase(2).principal - against(from).phase(2).principal) / (to.x - from.x);
    }
    let [from, middle, to] = [from, middle, to].map(|point| against(point).kernel(Kernel::Periodic).re);
    (from + 4.0 * middle + to) / 6.0
}
