//! The determinant of S⁺ and S⁻: the Laplacian with a border.
//!
//! Each column belongs to a function f(ω): a pole 1/sh(ω − aₖ), or one of the two in the [tails](super::tails). The row of a root holds
//! 𝒦\[f\] there, and the last row holds χ̄ f(i/2) − χ f(−i/2), with χ the phase of A(i/2). A is the one
//! combination of these functions that every row sends to zero, so one column is left out, and the
//! determinant is divided by its share in A.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::matrix::Matrix;
use super::ratio::Ratio;
use super::tails::{Function, Tails};
use crate::bethe::SolveError;
use crate::bethe::border::Column;
use crate::bethe::point::{Kernel, Point};
use crate::bethe::prepared::PreparedChain;
use crate::bethe::roots::Sea;
use crate::bethe::rows::{Differences, kernel_column};
use crate::chain::regime::Regime;
use crate::numeric::lanes::{Block, Float, blocks, blocks_mut, vectorized};
use crate::numeric::scaled::Scaled;

/// A root of `a` at this distance from i/2 leaves seven digits in the last row.
const NEARLY_SINGULAR: f64 = 1e-8;

/// A row or a column of the border: its entries on the real roots, and how to get the others.
type Edge<'a, T> = (Column, &'a dyn Fn(T) -> Complex64);

/// |det B|, with the column of one function of the `tails` left out. Where `b` has far roots that function has almost no share
/// in A, and the column of the largest pole is left out instead.
pub(super) fn determinant(
    matrix: &mut Matrix,
    prepared: &PreparedChain,
    ratio: &Ratio<'_>,
    tails: &impl Tails,
) -> Result<Scaled, SolveError> {
    let (regime, a) = (ratio.regime, ratio.a);
    let [above, below] = [1, -1].map(|half_steps| Point::new(regime, 0.0, half_steps, 0, 0.0));
    if a.members.iter().any(|member| {
        regime.reduced_real(member.x).abs() < NEARLY_SINGULAR
            && above.minus(member, regime).sh(0).norm() < NEARLY_SINGULAR
    }) {
        return Err(SolveError::Singular);
    }
    matrix.find_residues(ratio);
    let pole = tails.is_share_lost(&matrix.residues)?.then(|| matrix.largest_residue());
    let (members, border) = (a.members.len(), 1 + usize::from(pole.is_some()));
    matrix.system.reset(members + border);
    matrix.fill(prepared, ratio, Kernel::Antiperiodic, Some(tails), pole.map_or(usize::MAX, |pole| pole.0));

    let value = ratio.at(&above, None, None);
    let phase = value / value.norm();
    let [kept, last_row, left_out, pole_row] =
        [0, 1, 2, 3].map(|i| Column::single(matrix.bordered.extras() + i, Complex64::ONE));
    tails.write_column(Function::Kept, matrix.bordered.add_columns(1));
    write_last_row(regime, &above, phase, &a.sea, matrix.bordered.add_columns(1));
    if let Some((p, _)) = pole {
        tails.write_column(Function::LeftOut, matrix.bordered.add_columns(1));
        kernel_column(
            regime,
            Kernel::Antiperiodic,
            &a.sea.point(p),
            &a.sea,
            matrix.bordered.add_columns(1),
            &mut [],
        );
    }
    let mut determinant = matrix.eliminate_sea(prepared, Kernel::Antiperiodic);

    // The last row is divided by 2i, which makes it real on the real roots.
    let in_last_row = |f: &dyn Fn(&Point) -> Complex64| {
        (phase.conj() * f(&above) - phase * f(&below)) / (2.0 * Complex64::I)
    };
    let p = pole.map_or(0, |pole| pole.0);
    let columns: [Edge<'_, usize>; 2] = [
        (kept, &|index| tails.entry(Function::Kept, index)),
        (left_out, &|index| tails.entry(Function::LeftOut, index)),
    ];
    let rows: [Edge<'_, &Point>; 2] = [
        (last_row, &|member| in_last_row(&|point| point.minus(member, regime).sh(0).inv())),
        (pole_row, &|member| a.point(p).minus(member, regime).kernel(Kernel::Antiperiodic)),
    ];
    let corner = |row: usize, column: usize| match (row, column) {
        (0, 0) => in_last_row(&|point| tails.function(Function::Kept, point)),
        (0, _) => in_last_row(&|point| tails.function(Function::LeftOut, point)),
        _ => columns[column].1(p),
    };
    let Matrix { system, bordered, columns: own, .. } = matrix;
    for i in 0..border {
        for (c, (member, own)) in a.members.iter().zip(&*own).enumerate() {
            system.add(c, members + i, columns[i].1(a.sea.count + c));
            system.add(c, members + i, own.schur(&columns[i].0, bordered));
            system.add(members + i, c, rows[i].1(member));
            system.add(members + i, c, rows[i].0.schur(own, bordered));
        }
        for (j, column) in columns[..border].iter().enumerate() {
            system.add(members + i, members + j, corner(i, j));
            system.add(members + i, members + j, rows[i].0.schur(&column.0, bordered));
        }
    }
    let ratio_of_shares = pole.map_or(1.0, |_| -tails.share() / matrix.residues[p]);
    determinant *= 2.0 * ratio_of_shares;
    matrix.argument += if ratio_of_shares < 0.0 { PI } else { 0.0 };
    Ok(determinant * matrix.link_strings(ratio, Kernel::Antiperiodic) * matrix.system.factorize())
}

vectorized! {
    /// Writes Im\[χ̄/sh(i/2 − aⱼ)\] for the real roots.
    fn write_last_row(isa: Q, regime: &Regime, above: &Point, phase: Complex64, sea: &Sea, row: &mut [f64]) {
        let turn = regime.ideal(1, 0).turn;
        for ((entry, exp), y) in blocks_mut(row).iter_mut().zip(blocks(&sea.exp)).zip(blocks(&sea.y)) {
            let z = Differences::new(isa, regime, above, exp, y);
            let (re, im) = z.raw_sh(turn);
            *entry = (re.fma(isa.wide(-phase.im), im * isa.wide(-phase.re)) * z.scale / z.raw_norm(turn)).block();
        }
    }
}
