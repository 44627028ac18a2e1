//! From a query to its values.

use std::cell::{self, RefCell};
use std::f64::consts::TAU;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::Model;
use super::mesh::{Cell, Mesh};
use super::node::{Binning, Key};
use super::points::Points;
use super::resolution::{LARGEST_ENERGY, Resolution, Rung, Width};
use super::sheet::{MOST_NUMBERS, Recipe, Sheet, TooLarge};
use super::stencil::{Polarization, Stencil};
use super::store::lock;
use super::table::Table;
use crate::correlation::{Component, MapOptions};
use crate::eigenstate::while_true;
use crate::{Chain, Channel, Error, Result};

/// The |J| whose products with all other scales stay far from overflow and underflow.
const COUPLINGS: RangeInclusive<f64> = 1e-100..=1e100;

/// An energy beyond this many |J| is taken as this, where its square is finite and no line shape reaches.
const FURTHEST: f64 = 1e140;

/// A model keeps this many tables, which is the most that a query with one width needs.
const KEPT_TABLES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Geometry {
    Crystal,
    Powder,
    PowderAtFixedAngle,
}

/// The options of a query, as the user gave them.
pub(super) struct Request<'a> {
    pub model: &'a Model,
    pub points: Points<'a>,
    pub coupling: f64,
    pub field: f64,
    pub delta: f64,
    pub resolution: Resolution<'a>,
    pub momentum_fwhm: f64,
    pub geometry: Geometry,
    pub is_integrated: bool,
}

impl Request<'_> {
    fn check_parameters(&self) -> Result<()> {
        if !COUPLINGS.contains(&self.coupling.abs()) {
            let allowed =
                format!("of either sign, and from {:e} to {:e} in size", COUPLINGS.start(), COUPLINGS.end());
            return Err(Error::parameter("coupling", format!("{:?}", self.coupling), allowed));
        }
        if !(0.0..=LARGEST_ENERGY).contains(&(self.field / self.coupling).abs()) {
            let allowed = format!("finite, and at most {LARGEST_ENERGY:e} times |coupling| in size");
            return Err(Error::parameter("field", format!("{:?}", self.field), allowed));
        }
        Chain::new(self.model.sites(), self.delta).map(drop)
    }

    fn cell(&self, mesh: &Mesh, proceed: impl FnMut() -> bool) -> Result<Cell> {
        self.check_parameters()?;
        mesh.cell(
            self.coupling.signum(),
            self.delta,
            self.field / self.coupling.abs(),
            &mut while_true(proceed),
        )
    }

    /// The components that are tabulated apart, each with its weight in a powder.
    fn terms(&self) -> Vec<(Component, Polarization)> {
        match (self.model.component(), self.geometry) {
            (Component::Neutron { .. }, Geometry::Powder) => {
                vec![(Channel::Zz.into(), Polarization(1.0, -1.0)), (Component::Xx, Polarization(1.0, 1.0))]
            }
            (component, _) => vec![(component, Polarization::NONE)],
        }
    }

    /// The nodes of a mesh that the values need. Some may come twice. It asks `proceed` while it solves for a new field.
    pub fn keys(&self, mesh: &Mesh, proceed: impl FnMut() -> bool) -> Result<Vec<Key>> {
        let cell = self.cell(mesh, proceed)?;
        let factors = self.terms().into_iter().flat_map(|(component, _)| component.factors());
        Ok(factors.filter(|&(_, factor)| factor != 0.0).flat_map(|(channel, _)| cell.keys(channel)).collect())
    }

    pub fn keys_for_estimate(&self, mut proceed: impl FnMut() -> bool) -> Result<Vec<Key>> {
        Ok([self.keys(&self.model.mesh, &mut proceed)?, self.keys(&self.model.short_mesh, proceed)?].concat())
    }
}

/// A request whose options have been checked.
pub(super) struct Evaluation<'a> {
    request: &'a Request<'a>,
    unmasked: Vec<usize>,
    rungs: Vec<Rung>,
    /// The energy up to which a width that depends on energy is asked for.
    top: f64,
    cancel: RefCell<Option<Box<dyn FnMut() -> bool + 'a>>>,
    is_cancelled: cell::Cell<bool>,
}

impl<'a> Evaluation<'a> {
    pub fn new(request: &'a Request<'a>) -> Result<Self> {
        request.check_parameters()?;
        if !(request.momentum_fwhm >= 0.0 && request.momentum_fwhm.is_finite()) {
            return Err(Error::parameter(
                "momentum fwhm",
                request.momentum_fwhm,
                "finite, and zero or positive",
            ));
        }
        let (unmasked, scale) = (request.points.unmasked()?, request.coupling.abs());
        let top = MapOptions::top_of_continua(request.delta, request.coupling, request.field);
        let rungs = request.resolution.rungs(&unmasked, scale, request.model.sites(), top)?;
        Ok(Self { request, unmasked, rungs, top, cancel: RefCell::new(None), is_cancelled: false.into() })
    }

    /// Cuts and powders can take seconds, so they ask `cancel` at each of their momenta.
    pub fn cancel_when(self, cancel: Option<Box<dyn FnMut() -> bool + 'a>>) -> Self {
        Self { cancel: RefCell::new(cancel), ..self }
    }

    /// The values from the nodes of a mesh, which must be in the store, with all their replicas or without one group.
    pub fn values(&self, mesh: &Mesh, omitted_group: Option<usize>) -> Result<Vec<f64>> {
        let Request { model, points, coupling, resolution, momentum_fwhm, is_integrated, .. } = self.request;
        let cell = self.request.cell(mesh, || true)?;
        let (has_bragg_line, spreads_levels) = (model.has_bragg_line(), model.spreads_levels());
        // Ten zones make the result as flat in q as any wider resolution does.
        let momentum_fwhm = TAU * (momentum_fwhm / model.momentum_unit().zone()).min(10.0);
        let mut sums = vec![0.0; points.count()];
        for (component, polarization) in self.request.terms() {
            for rung in &self.rungs {
                for (refinement, share) in resolution.refinements(rung.fwhm) {
                    let binning = Binning { refinement, spreads_levels, has_bragg_line, omitted_group };
                    let recipe = Recipe { cell, factors: component.factors(), binning, momentum_fwhm };
                    let too_large = |TooLarge| {
                        let allowed = "wider, since the table of this spectrum would exceed 512 MiB";
                        Error::parameter("fwhm", rung.fwhm * coupling.abs(), allowed)
                    };
                    let mut table = self.table(recipe, rung.fwhm).map_err(too_large)?;
                    self.add(&mut sums, &mut table, rung, polarization, share).map_err(too_large)?;
                    self.keep(table);
                    if self.is_cancelled.get() {
                        return Err(Error::Cancelled);
                    }
                }
            }
        }
        // S(q, ω; J, h) = S(q, ω/|J|; ±1, h/|J|)/|J|. The spline in q can dip a little under zero beside a sharp peak.
        let factor = model.normalization().factor() / coupling.abs();
        let mut values = vec![f64::NAN; points.count()];
        for &index in &self.unmasked {
            let value = if sums[index] < 0.0 { 0.0 } else { factor * sums[index] };
            values[index] = if *is_integrated && value > 0.0 { value * points.extent(index) } else { value };
        }
        Ok(values)
    }

    /// Takes a table from those that the model has kept, or makes it, if possible from the sheet of another.
    fn table(&self, recipe: Recipe, fwhm: f64) -> Result<Table, TooLarge> {
        let Request { model, coupling, resolution: Resolution { shape, width }, .. } = self.request;
        let mut kept = lock(&model.tables);
        let is_same = |table: &Table| {
            (table.sheet.recipe, table.shape, table.constant_fwhm) == (recipe, *shape, Some(fwhm))
        };
        if !matches!(width, Width::OfEnergy(_))
            && let Some(index) = kept.iter().position(is_same)
        {
            return Ok(kept.remove(index));
        }
        let sheet = kept.iter().find(|table| table.sheet.recipe == recipe).map(|table| table.sheet.clone());
        drop(kept);
        let sheet = sheet.map_or_else(|| Sheet::new(recipe, &model.store).map(Arc::new), Ok)?;
        let Width::OfEnergy(fwhm_at) = width else { return Ok(Table::new(sheet, *shape, fwhm, None)) };
        let scale = coupling.abs();
        let in_own_units =
            |omega: f64| (fwhm_at((omega * scale).clamp(0.0, self.top)) / scale).clamp(fwhm, LARGEST_ENERGY);
        Ok(Table::new(sheet, *shape, fwhm, Some(&in_own_units)))
    }

    /// Hands a table back to the model, which forgets the oldest if they are too many or too large.
    fn keep(&self, table: Table) {
        let mut kept = lock(&self.request.model.tables);
        kept.push(table);
        let is_large = |kept: &[Table]| kept.iter().map(Table::numbers).sum::<usize>() > MOST_NUMBERS / 2;
        while kept.len() > KEPT_TABLES || kept.len() > 1 && is_large(&kept) {
            kept.remove(0);
        }
    }

    /// Adds `factor` times what a table gives for the points of its rung.
    fn add(
        &self,
        sums: &mut [f64],
        table: &mut Table,
        rung: &Rung,
        polarization: Polarization,
        factor: f64,
    ) -> Result<(), TooLarge> {
        let Request { model, points, coupling, geometry, .. } = self.request;
        let (per_zone, per_coupling) = (model.momentum_unit().zone().recip(), coupling.abs().recip());
        let energy = |omega: f64| (omega * per_coupling).clamp(-FURTHEST, FURTHEST);
        if *geometry == Geometry::Crystal
            && points.momentum_widths.is_none()
            && points.energy_widths.is_none()
        {
            for &(index, share) in &rung.points {
                sums[index] += factor
                    * share
                    * table.at(points.q.at(index) * per_zone, energy(points.omega.at(index)))?;
            }
            return Ok(());
        }
        // Points with the same momenta share a stencil, which costs more than a value does.
        let momenta =
            |index| (points.q.at(index), points.momentum_widths.map_or(0.0, |widths| widths.at(index)));
        let mut sorted: Vec<_> =
            rung.points.iter().map(|&(index, share)| (momenta(index), index, share)).collect();
        sorted.sort_unstable_by_key(|&((q, width), ..)| (q.to_bits(), width.to_bits()));
        let mut stencil = Stencil::new(table.sheet.intervals);
        for group in sorted.chunk_by(|left, right| left.0 == right.0) {
            if self.cancel.borrow_mut().as_mut().is_some_and(|cancel| cancel()) {
                self.is_cancelled.set(true);
                break;
            }
            let (q, width) = group[0].0;
            match geometry {
                Geometry::Crystal => stencil.set_range(q * per_zone, width * per_zone),
                _ => stencil.set_powder(q * per_zone, width * per_zone, polarization),
            }
            for &(_, index, share) in group {
                let (omega, half) = (
                    points.omega.at(index),
                    points.energy_widths.map_or(0.0, |widths| 0.5 * widths.at(index)),
                );
                sums[index] +=
                    factor * share * table.mean(&stencil, energy(omega - half), energy(omega + half))?;
            }
        }
        Ok(())
    }
}
