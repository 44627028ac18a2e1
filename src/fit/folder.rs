//! Nodes as ordinary result files in a folder.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::node::{Key, Node};
use crate::files::check_writable;
use crate::{Error, Result, Spectrum, StopReason};

/// The file of one node.
pub(super) struct NodeFile {
    path: PathBuf,
    key: Key,
    accuracy: f64,
}

impl NodeFile {
    pub fn new(folder: &Path, key: Key, accuracy: f64) -> Self {
        let Key { chain, down, channel } = key;
        let (sites, delta, coupling) = (chain.sites(), chain.delta(), chain.coupling());
        let name =
            format!("N{sites}_J{coupling}_delta{delta:?}_M{down}_{channel}_accuracy{accuracy:?}.spinon");
        Self { path: folder.join(name), key, accuracy }
    }

    /// The node, unless the file is absent, damaged, faulty, or not what its name says. A faulty file is removed.
    pub fn load(&self) -> Option<Node> {
        let spectrum = Spectrum::load(&self.path).ok()?;
        if !spectrum.faults().is_empty() {
            // If the folder cannot be changed, `prepare` says so.
            let _ = fs::remove_file(&self.path);
            return None;
        }
        let is_accurate = spectrum.noise().is_some_and(|noise| noise <= self.accuracy)
            || spectrum.recipe().accuracy.is_some() && spectrum.stop_reason() == StopReason::Exhausted;
        (is_accurate && Key::of(&spectrum) == self.key).then(|| Node::new(Arc::new(spectrum)).ok())?
    }

    /// Makes the folder, and finds out before the long work whether the file can be written.
    pub fn prepare(&self) -> Result<()> {
        if let Some(folder) = self.path.parent() {
            fs::create_dir_all(folder).map_err(|source| Error::write(folder, source))?;
        }
        check_writable(&self.path)
    }

    pub fn save(&self, node: &Node) -> Result<()> {
        node.spectrum.save(&self.path)
    }
}
