//! [`Model`]: what stays fixed during a fit, and what has been computed for it.

use std::fmt;
#[cfg(feature = "files")]
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::Query;
use super::mesh::Mesh;
use super::node::Node;
use super::store::{Store, lock};
use super::table::Table;
use crate::correlation::{Component, Normalization};
use crate::units::MomentumUnit;
use crate::{Chain, Error, Result, Spectrum};

/// By default a chain shorter than this keeps its levels, since it serves more for checks against exact results than for fits.
const SHORTEST_SPREAD: usize = 64;

/// S(q, ω) of one component as a smooth function of q, ω, J, the field and Δ. The [module](super) has an example.
///
/// It computes spectra as it needs them, and keeps them. Its values do not depend on what it was asked before, and several threads
/// can share it.
pub struct Model {
    pub(super) mesh: Mesh,
    /// That of the chain of half the length, which gives the error of the finite size.
    pub(super) short_mesh: Mesh,
    pub(super) store: Store,
    /// The tables of the latest calls, the newest last.
    pub(super) tables: Mutex<Vec<Table>>,
    component: Component,
    has_bragg_line: bool,
    spreads_levels: bool,
    normalization: Normalization,
    momentum_unit: MomentumUnit,
}

impl Model {
    /// The accuracy of a model that is given none.
    pub const DEFAULT_ACCURACY: f64 = 0.01;

    /// A model from chains of an even number of `sites`, at least 4. It computes nothing yet.
    ///
    /// `delta` is the Δ of a query that names none. It needs no interpolation, so choose the value that you expect.
    pub fn new(sites: usize, delta: f64, component: impl Into<Component>) -> Result<Self> {
        if sites < 4 || Chain::new(sites, 0.0).is_err() {
            return Err(Error::parameter(
                "sites",
                sites,
                format!("an even number from 4 to {}", Chain::MAX_SITES),
            ));
        }
        Chain::new(sites, delta)?;
        let component = component.into();
        if let Component::Neutron { angle } = component
            && !angle.is_finite()
        {
            return Err(Error::parameter("angle", angle, "finite"));
        }
        Ok(Self {
            mesh: Mesh::new(sites, delta),
            short_mesh: Mesh::new(sites / 4 * 2, delta),
            store: Store::new(Self::DEFAULT_ACCURACY),
            tables: Mutex::default(),
            component,
            has_bragg_line: true,
            spreads_levels: sites >= SHORTEST_SPREAD,
            normalization: Normalization::default(),
            momentum_unit: MomentumUnit::default(),
        })
    }

    /// Computes each node until its map, without the Bragg line, has this relative [noise](crate::Sample::accuracy).
    /// The nodes of another accuracy are forgotten.
    pub fn with_accuracy(mut self, noise: f64) -> Result<Self> {
        if !(noise > 0.0 && noise < 1.0) {
            return Err(Error::parameter("accuracy", noise, "a relative noise in (0, 1), such as 0.01"));
        }
        if noise != self.store.accuracy {
            self.store.accuracy = noise;
            self.store.clear();
            self.tables = Mutex::default();
        }
        Ok(self)
    }

    /// Computes nodes on this many threads. The default is rayon's current pool. All else runs on the calling thread.
    pub fn with_threads(mut self, threads: usize) -> Result<Self> {
        if threads == 0 {
            return Err(Error::parameter("threads", 0, "at least 1"));
        }
        self.store.threads = Some(threads);
        Ok(self)
    }

    /// Looks for nodes in this folder, and saves there those that it computes, as files for [`Spectrum::load`].
    ///
    /// The folder is made when it is first needed, and any models and processes can share it. A damaged or faulty file is
    /// computed again.
    #[cfg(feature = "files")]
    pub fn with_cache_folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.store.folder = Some(folder.into());
        self
    }

    /// Chooses the normalisation. The default is that of a map, with 2π.
    pub fn with_normalization(self, normalization: Normalization) -> Self {
        Self { normalization, ..self }
    }

    /// Chooses the unit of all momenta of a query, and of their widths. The default is radians.
    pub fn with_momentum_unit(self, momentum_unit: MomentumUnit) -> Self {
        Self { momentum_unit, ..self }
    }

    /// Leaves out the [Bragg line](crate::Setup::bragg_line) of a gapped chain.
    pub fn without_bragg_line(self) -> Self {
        Self { has_bragg_line: false, ..self }
    }

    /// Chooses whether each level of the finite chain is spread over the part of the continuum that it stands for. That is the
    /// default from 64 sites on.
    ///
    /// Spreading removes the ripples that a FWHM under about 20 |J|/N would show, and brings the model nearer to the infinite
    /// chain. It keeps S(q) and the first moment, and leaves a sharp mode sharp. Without it, the model at a node is that node's map.
    pub fn with_level_spreading(self, spreads_levels: bool) -> Self {
        Self { spreads_levels, ..self }
    }

    /// Starts a query at the points (`q[i]`, `omega[i]`). A slice of one number stands for all points.
    ///
    /// The momenta may lie in any zone. A point with a NaN or an infinity gives NaN, and does not affect the others.
    pub fn at<'a>(&'a self, q: &'a [f64], omega: &'a [f64]) -> Query<'a> {
        Query::new(self, q, omega)
    }

    /// The spectra of the nodes in memory. Another model can [`insert`](Self::insert) them, and need not compute them again.
    pub fn spectra(&self) -> Vec<Arc<Spectrum>> {
        self.store.all().iter().map(|node| node.spectrum.clone()).collect()
    }

    /// One message for each node in memory whose verdict is [doubtful](crate::correlation::Verdict::is_doubtful), mostly because
    /// it lacks more than 5% of its weight. Values near such a node are too low.
    ///
    /// No node has a [fault](Spectrum::faults): a query that computes such a spectrum fails, and the model does not keep it.
    pub fn warnings(&self) -> Vec<String> {
        self.store.all().iter().filter_map(|node| node.warning.clone()).collect()
    }

    /// Takes a spectrum as the node of its chain, magnetisation and channel, whatever its accuracy.
    ///
    /// It must hold its lines over the whole zone, with J = ±1 and at most N/2 down spins. Its chain has the model's number of
    /// sites, or that of the shorter chain of an [`Estimate`](super::Estimate). A spectrum with a [fault](Spectrum::faults) is refused.
    pub fn insert(&self, spectrum: impl Into<Arc<Spectrum>>) -> Result<()> {
        let spectrum = spectrum.into();
        let sites = spectrum.setup().chain().sites();
        if ![self.mesh.sites, self.short_mesh.sites].contains(&sites) {
            return Err(Error::mismatch("the number of sites", self.mesh.sites, sites));
        }
        self.store.insert(Node::new(spectrum)?);
        lock(&self.tables).clear();
        Ok(())
    }

    /// The number of sites N.
    pub fn sites(&self) -> usize {
        self.mesh.sites
    }

    /// The Δ of a query that names none.
    pub fn delta(&self) -> f64 {
        self.mesh.anchor
    }

    /// The component.
    pub fn component(&self) -> Component {
        self.component
    }

    /// The relative noise to which nodes are computed.
    pub fn accuracy(&self) -> f64 {
        self.store.accuracy
    }

    /// The number of threads, if it was set.
    pub fn threads(&self) -> Option<usize> {
        self.store.threads
    }

    /// The folder of nodes, if there is one.
    #[cfg(feature = "files")]
    pub fn cache_folder(&self) -> Option<&Path> {
        self.store.folder.as_deref()
    }

    /// The normalisation of the values.
    pub fn normalization(&self) -> Normalization {
        self.normalization
    }

    /// The unit of momenta.
    pub fn momentum_unit(&self) -> MomentumUnit {
        self.momentum_unit
    }

    /// Whether levels are [spread](Self::with_level_spreading).
    pub fn spreads_levels(&self) -> bool {
        self.spreads_levels
    }

    /// Whether the values include the Bragg line, where the chain has one.
    pub fn has_bragg_line(&self) -> bool {
        self.has_bragg_line
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model")
            .field("sites", &self.sites())
            .field("delta", &self.delta())
            .field("component", &self.component)
            .field("accuracy", &self.accuracy())
            .field("nodes", &self.store.all().len())
            .finish_non_exhaustive()
    }
}
