//! This process as one rank of several, or as the only one.

use crate::failure::Result;

/// The variables in which Open MPI, and MPICH and its kin, tell a process how many ranks were started.
const SIZE_VARIABLES: [&str; 2] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"];

/// Whether an MPI launcher started this process together with others.
pub fn launched_with_others() -> bool {
    SIZE_VARIABLES
        .iter()
        .any(|name| std::env::var(name).is_ok_and(|size| size.parse().is_ok_and(|size: u64| size > 1)))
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
