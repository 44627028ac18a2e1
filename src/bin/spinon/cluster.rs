//! This process as one rank of several, or as the only one.

use crate::failure::Result;

/// The variables in which launchers tell a process about the others, each with the least value that means that there are some.
/// Open MPI, and MPICH and its kin, give the number of ranks. PMIx gives only the rank.
const VARIABLES: [(&str, u64); 3] = [("OMPI_COMM_WORLD_SIZE", 2), ("PMI_SIZE", 2), ("PMIX_RANK", 1)];

/// Whether an MPI launcher started this process together with others.
pub fn launched_with_others() -> bool {
    let value = |name| std::env::var(name).ok()?.parse::<u64>().ok();
    VARIABLES.into_iter().any(|(name, least)| value(name).is_some_and(|value| value >= least))
}

/// MPI, if it is in use. It ends when this is dropped.
pub struct Cluster {
    #[cfg(feature = "mpi")]
    universe: Option<mpi::environment::Universe>,
}

#[cfg(feature = "mpi")]
impl Cluster {
    pub fn join(wanted: bool) -> Result<Self> {
        let start = || match mpi::initialize_with_threading(mpi::Threading::Funneled) {
            Some((universe, threading)) if threading >= mpi::Threading::Funneled => Ok(universe),
            _ => Err(crate::failure::Failure::Mpi),
        };
        Ok(Self { universe: wanted.then(start).transpose()? })
    }

    pub fn world(&self) -> Option<mpi::topology::SimpleCommunicator> {
        self.universe.as_ref().map(mpi::environment::Universe::world)
    }

    /// Whether this is the rank that writes the results.
    pub fn leads(&self) -> bool {
        self.world().is_none_or(|world| mpi::traits::Communicator::rank(&world) == 0)
    }

    /// Whether every rank is `ready`. All ranks must ask.
    pub fn all(&self, ready: bool) -> bool {
        use mpi::traits::CommunicatorCollectives;
        let mut least = u8::from(ready);
        if let Some(world) = self.world() {
            world.all_reduce_into(&u8::from(ready), &mut least, mpi::collective::SystemOperation::min());
        }
        least == 1
    }
}

/// After a panic, MPI's orderly end would wait for ranks that are waiting for this one.
#[cfg(feature = "mpi")]
impl Drop for Cluster {
    fn drop(&mut self) {
        if let Some(world) = self.world().filter(|_| std::thread::panicking()) {
            mpi::traits::Communicator::abort(&world, 101);
        }
    }
}

#[cfg(not(feature = "mpi"))]
impl Cluster {
    pub fn join(wanted: bool) -> Result<Self> {
        if wanted {
            return crate::failure::usage(
                "this spinon was built without MPI: install it with --features cli,mpi",
            );
        }
        Ok(Self {})
    }

    pub fn leads(&self) -> bool {
        true
    }

    pub fn all(&self, ready: bool) -> bool {
        ready
    }
}
