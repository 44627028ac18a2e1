//! [`Query`]: the options of one evaluation of a model, one call each.

use std::fmt;

use super::evaluation::{Evaluation, Geometry, Request};
use super::points::{Column, Points};
use super::resolution::{Resolution, Width};
use super::shape::Shape;
use super::store::Hooks;
use super::{Estimate, Model, NodeProgress};
use crate::Result;

/// One evaluation of a [`Model`] at some points, from [`Model::at`]. Its options are checked before any long work.
///
/// Energies, the field and widths in ω share the unit of the [`coupling`](Self::coupling), and S(q, ω) is in 1 over that unit.
///
/// ```
/// use spinon::correlation::Component;
/// use spinon::fit::Model;
///
/// let model = Model::new(12, 1.0, Component::Trace)?;
///
/// // A cut along ω that averages over q from 2.8 to 3.2, with a resolution that narrows toward high energy.
/// let omega: Vec<f64> = (0..40).map(|bin| 0.5 * f64::from(bin)).collect();
/// let query = model.at(&[3.0], &omega).coupling(5.0).momentum_widths(&[0.4]);
/// let cut = query.fwhm_with(|omega| 3.0 - 0.05 * omega).estimate()?;
/// assert!(cut.values()[6] > cut.errors()[6]);
/// # Ok::<(), spinon::Error>(())
/// ```
#[must_use = "a query does nothing until its values are asked for"]
pub struct Query<'a> {
    request: Request<'a>,
    hooks: Hooks<'a>,
}

impl<'a> Query<'a> {
    pub(super) fn new(model: &'a Model, q: &'a [f64], omega: &'a [f64]) -> Self {
        let request = Request {
            model,
            points: Points {
                q: Column(q),
                omega: Column(omega),
                momentum_widths: None,
                energy_widths: None,
                fwhm: None,
            },
            coupling: 1.0,
            field: 0.0,
            delta: model.delta(),
            resolution: Resolution { shape: Shape::Gaussian, width: Width::Suggested },
            momentum_fwhm: 0.0,
            geometry: Geometry::Crystal,
            is_integrated: false,
        };
        Self { request, hooks: Hooks::default() }
    }

    /// Sets the exchange coupling J, of either sign. The default is 1.
    pub fn coupling(mut self, coupling: f64) -> Self {
        self.request.coupling = coupling;
        self
    }

    /// Sets the field h = g μ_B B along z, of either sign. The default is 0.
    pub fn field(mut self, field: f64) -> Self {
        self.request.field = field;
        self
    }

    /// Sets the anisotropy Δ. The default is the model's.
    pub fn delta(mut self, delta: f64) -> Self {
        self.request.delta = delta;
        self
    }

    /// Sets the full width at half maximum of the resolution in energy, which is Gaussian by default.
    ///
    /// It must be at least |J|/200, or |J|/100 for a Lorentzian. The default is 16 |J|/N, but at most |J|/4.
    pub fn fwhm(self, fwhm: f64) -> Self {
        self.width(Width::Constant(fwhm))
    }

    /// Sets a FWHM that is a function of energy. As in a map, it is taken at the energy of each line, which keeps its weight.
    ///
    /// It must be an allowed [`fwhm`](Self::fwhm) from ω = 0 to (2.5 + |Δ|) |J| + |h|. It is not called beyond that
    /// range, where the few lines get the width of its end.
    pub fn fwhm_with(self, fwhm: impl Fn(f64) -> f64 + 'a) -> Self {
        self.width(Width::OfEnergy(Box::new(fwhm)))
    }

    /// Sets a FWHM for each point, with which that point sees all lines.
    pub fn fwhm_at_points(self, fwhm: &'a [f64]) -> Self {
        self.width(Width::AtPoints(Column(fwhm)))
    }

    fn width(mut self, width: Width<'a>) -> Self {
        self.request.points.fwhm = if let Width::AtPoints(column) = width { Some(column) } else { None };
        self.request.resolution.width = width;
        self
    }

    /// Makes the resolution in energy a Lorentzian.
    pub fn lorentzian(mut self) -> Self {
        self.request.resolution.shape = Shape::Lorentzian;
        self
    }

    /// Adds a Gaussian resolution in the momentum along the chain, by its FWHM. Zero means none.
    pub fn momentum_fwhm(mut self, fwhm: f64) -> Self {
        self.request.momentum_fwhm = fwhm;
        self
    }

    /// Averages over the momenta from q − width/2 to q + width/2, with one width for each point or one for all.
    pub fn momentum_widths(mut self, widths: &'a [f64]) -> Self {
        self.request.points.momentum_widths = Some(Column(widths));
        self
    }

    /// Averages over the energies from ω − width/2 to ω + width/2, with one width for each point or one for all.
    pub fn energy_widths(mut self, widths: &'a [f64]) -> Self {
        self.request.points.energy_widths = Some(Column(widths));
        self
    }

    /// Integrates over the [momentum](Self::momentum_widths) and [energy widths](Self::energy_widths) that were given,
    /// in place of averaging over them.
    pub fn integrated(mut self) -> Self {
        self.request.is_integrated = true;
        self
    }

    /// Takes each q as the |Q| a of a powder, with a the distance between spins, and gives ∫₀¹ dμ S(μ |Q| a, ω).
    ///
    /// The spins' z axis lies along the chain. So the neutron component is (1 − μ²) Sᶻᶻ + (1 + μ²) Sˣˣ under the integral, whatever
    /// its own angle.
    pub fn powder(mut self) -> Self {
        self.request.geometry = Geometry::Powder;
        self
    }

    /// Gives the [`powder`](Self::powder) average with the neutron component's own angle in every grain. That is right for
    /// Δ = 1 in a field, where the field alone fixes the z axis.
    pub fn powder_at_fixed_angle(mut self) -> Self {
        self.request.geometry = Geometry::PowderAtFixedAngle;
        self
    }

    /// Calls `hook` on the calling thread while a node is computed, many times a second.
    pub fn on_progress(mut self, hook: impl FnMut(&NodeProgress) + 'a) -> Self {
        self.hooks.progress = Some(Box::new(hook));
        self
    }

    /// Asks `cancelled` many times a second while a node, a cut or a powder is computed. Once it says yes, the query fails with
    /// [`Error::Cancelled`](crate::Error::Cancelled). The model keeps the nodes that were finished, and no other.
    pub fn cancel_when(mut self, cancelled: impl FnMut() -> bool + 'a) -> Self {
        self.hooks.cancel = Some(Box::new(cancelled));
        self
    }

    /// The number of nodes that [`values`](Self::values) would have to compute, or to read from the folder. It does not depend on
    /// the points or the resolution.
    pub fn missing_nodes(&self) -> Result<usize> {
        let model = self.request.model;
        Ok(model.store.missing(self.request.keys(&model.mesh, || true)?).len())
    }

    /// Whether [`values`](Self::values) has all that it needs in memory. Unlike [`missing_nodes`](Self::missing_nodes), which solves
    /// ground states to place a new field, it answers at once on any chain.
    pub fn is_ready(&self) -> Result<bool> {
        let model = self.request.model;
        match self.request.keys(&model.mesh, || false) {
            Err(crate::Error::Cancelled) => Ok(false),
            keys => Ok(model.store.missing(keys?).is_empty()),
        }
    }

    /// The same for [`estimate`](Self::estimate).
    pub fn missing_nodes_for_estimate(&self) -> Result<usize> {
        Ok(self.request.model.store.missing(self.request.keys_for_estimate(|| true)?).len())
    }

    /// S(q, ω) at each point. It first computes the nodes that the model lacks, even if there are no points.
    pub fn values(mut self) -> Result<Vec<f64>> {
        let (evaluation, model) = (Evaluation::new(&self.request)?, self.request.model);
        model.store.provide(self.request.keys(&model.mesh, || self.hooks.proceeds())?, &mut self.hooks)?;
        evaluation.cancel_when(self.hooks.cancel).values(&model.mesh, None)
    }

    /// The values with their errors. It needs the nodes of a chain of half the length too, and then takes some tens of times as
    /// long as the values alone.
    pub fn estimate(mut self) -> Result<Estimate> {
        let evaluation = Evaluation::new(&self.request)?;
        self.request
            .model
            .store
            .provide(self.request.keys_for_estimate(|| self.hooks.proceeds())?, &mut self.hooks)?;
        Estimate::new(&self.request, &evaluation.cancel_when(self.hooks.cancel))
    }
}

impl fmt::Debug for Query<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Query")
            .field("model", self.request.model)
            .field("points", &self.request.points.count())
            .field("coupling", &self.request.coupling)
            .field("field", &self.request.field)
            .field("delta", &self.request.delta)
            .finish_non_exhaustive()
    }
}
