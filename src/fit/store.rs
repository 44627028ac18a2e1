//! The nodes that a model has, and how it computes those that it lacks.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::node::{Key, Node};
use crate::correlation::MapOptions;
use crate::scan::{Method, Progress};
use crate::{Error, GroundState, Magnetization, Result, Sample, Setup, StopReason};

/// Up to here a node is exact in under a second. On a longer chain continuation is ten times slower than strings, for a
/// completeness that a node does not need.
const LONGEST_BY_CONTINUATION: usize = 14;

/// How far a [`Query`](super::Query) has come with the nodes that it lacks.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct NodeProgress {
    /// The number of nodes that are finished.
    pub done: usize,
    /// The number of nodes that were not in memory at the start.
    pub total: usize,
    /// The chain, ground state and channel of the node in hand.
    pub setup: Setup,
    /// The progress of its sample.
    pub run: Progress,
}

type ProgressHook<'a> = Box<dyn FnMut(&NodeProgress) + 'a>;

/// What a user has attached to a query.
#[derive(Default)]
pub(super) struct Hooks<'a> {
    pub progress: Option<ProgressHook<'a>>,
    pub cancel: Option<Box<dyn FnMut() -> bool + 'a>>,
}

impl Hooks<'_> {
    pub fn proceeds(&mut self) -> bool {
        !self.cancel.as_mut().is_some_and(|cancelled| cancelled())
    }
}

/// Locks a cache. Its entries are added whole, so it is sound even if another thread has panicked.
pub(super) fn lock<T>(cache: &Mutex<T>) -> MutexGuard<'_, T> {
    cache.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) struct Store {
    pub accuracy: f64,
    pub threads: Option<usize>,
    #[cfg(feature = "files")]
    pub folder: Option<std::path::PathBuf>,
    nodes: Mutex<Vec<(Key, Arc<Node>)>>,
}

impl Store {
    pub fn new(accuracy: f64) -> Self {
        Self {
            accuracy,
            threads: None,
            #[cfg(feature = "files")]
            folder: None,
            nodes: Mutex::default(),
        }
    }

    pub fn get(&self, key: &Key) -> Option<Arc<Node>> {
        lock(&self.nodes).iter().find(|(known, _)| known == key).map(|(_, node)| node.clone())
    }

    pub fn all(&self) -> Vec<Arc<Node>> {
        lock(&self.nodes).iter().map(|(_, node)| node.clone()).collect()
    }

    pub fn insert(&self, node: Node) {
        let (key, mut nodes) = (Key::of(&node.spectrum), lock(&self.nodes));
        nodes.retain(|(known, _)| *known != key);
        nodes.push((key, Arc::new(node)));
    }

    pub fn clear(&mut self) {
        self.nodes = Mutex::default();
    }

    /// Those of the `keys` that are not in memory, each once.
    pub fn missing(&self, keys: impl IntoIterator<Item = Key>) -> Vec<Key> {
        let mut missing = Vec::new();
        for key in keys {
            if !missing.contains(&key) && self.get(&key).is_none() {
                missing.push(key);
            }
        }
        missing
    }

    /// Loads or computes those of the `keys` that are not in memory. No lock is held meanwhile, so a hook may use the model.
    pub fn provide(&self, keys: impl IntoIterator<Item = Key>, hooks: &mut Hooks<'_>) -> Result<()> {
        let missing = self.missing(keys);
        for (done, &key) in missing.iter().enumerate() {
            #[cfg(feature = "files")]
            if let Some(folder) = &self.folder {
                let file = super::folder::NodeFile::new(folder, key, self.accuracy);
                let node = match file.load() {
                    Some(node) => node,
                    None => {
                        file.prepare()?;
                        let node = self.compute(key, (done, missing.len()), hooks)?;
                        file.save(&node)?;
                        node
                    }
                };
                self.insert(node);
                continue;
            }
            self.insert(self.compute(key, (done, missing.len()), hooks)?);
        }
        Ok(())
    }

    fn compute(&self, key: Key, (done, total): (usize, usize), hooks: &mut Hooks<'_>) -> Result<Node> {
        let ground =
            GroundState::new_while(&key.chain, Magnetization::DownSpins(key.down), || hooks.proceeds())?;
        let setup = Setup::new(&ground, key.channel);
        let mut sample = Sample::new(&ground, key.channel)
            .accuracy(self.accuracy)
            .for_map(MapOptions::suggested(&setup)?.without_bragg_line());
        if key.chain.sites() > LONGEST_BY_CONTINUATION {
            sample = sample.method(Method::Strings);
        }
        if let Some(threads) = self.threads {
            sample = sample.threads(threads);
        }
        if let Some(hook) = &mut hooks.progress {
            sample = sample.on_progress(move |&run| hook(&NodeProgress { done, total, setup, run }));
        }
        if let Some(cancelled) = &mut hooks.cancel {
            sample = sample.cancel_when(cancelled);
        }
        match sample.run()? {
            spectrum if spectrum.record.stop_reason == StopReason::Cancelled => Err(Error::Cancelled),
            spectrum => Node::new(Arc::new(spectrum)),
        }
    }
}
