//! The points at which a model is evaluated.

use crate::{Error, Result};

/// A number for each point, or one for all.
#[derive(Clone, Copy, Debug)]
pub(super) struct Column<'a>(pub &'a [f64]);

impl Column<'_> {
    #[inline]
    pub fn at(self, index: usize) -> f64 {
        self.0[if self.0.len() == 1 { 0 } else { index }]
    }
}

/// The points as the user gave them. A column that was not given is `None`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Points<'a> {
    pub q: Column<'a>,
    pub omega: Column<'a>,
    pub momentum_widths: Option<Column<'a>>,
    pub energy_widths: Option<Column<'a>>,
    pub fwhm: Option<Column<'a>>,
}

impl<'a> Points<'a> {
    fn columns(&self) -> impl Iterator<Item = (&'static str, Column<'a>)> {
        let names = [
            "the length of q",
            "the length of omega",
            "the number of momentum widths",
            "the number of energy widths",
            "the length of fwhm",
        ];
        let columns = [Some(self.q), Some(self.omega), self.momentum_widths, self.energy_widths, self.fwhm];
        names.into_iter().zip(columns).filter_map(|(name, column)| Some((name, column?)))
    }

    pub fn count(&self) -> usize {
        self.columns().map(|(_, column)| column.0.len()).find(|&length| length != 1).unwrap_or(1)
    }

    /// The indices of the points whose numbers are all finite. It refuses unequal lengths and negative widths.
    pub fn unmasked(&self) -> Result<Vec<usize>> {
        let count = self.count();
        let mut indices: Vec<usize> = (0..count).collect();
        for (name, column) in self.columns() {
            if ![1, count].contains(&column.0.len()) {
                return Err(Error::parameter(
                    name,
                    column.0.len(),
                    format!("1 or the number of points, {count}"),
                ));
            }
            if !column.0.iter().all(|value| value.is_finite()) {
                indices.retain(|&index| column.at(index).is_finite());
            }
        }
        for (name, widths) in [("momentum width", self.momentum_widths), ("energy width", self.energy_widths)]
        {
            let Some(widths) = widths else { continue };
            if let Some(width) = indices.iter().map(|&index| widths.at(index)).find(|&width| width < 0.0) {
                return Err(Error::parameter(name, width, "zero or positive"));
            }
        }
        Ok(indices)
    }

    /// The product of the widths that were given, which turns an average into an integral.
    pub fn extent(&self, index: usize) -> f64 {
        [self.momentum_widths, self.energy_widths]
            .into_iter()
            .flatten()
            .map(|widths| widths.at(index))
            .product()
    }
}
