//! The Bethe equations in z = e^{ik} with a twisted boundary, and continuation from free fermions.
//!
//! With a generic twist of the boundary condition, the Bethe equations for M roots have exactly
//! C(N, M) solutions, all of them regular. At Δ = 0 they are the sets of M free momenta, which serve
//! as labels. Each is followed to the chain's Δ, and then to zero twist. All labels take the same
//! path, so each eigenstate has exactly one; no string hypothesis enters.
//!
//! Most states arrive at a regular solution. For the others (singular roots, roots at infinity,
//! complete strings, a root shared with the ground state) the energy and the weight are still analytic
//! in the twist, and are extrapolated to zero. Δ itself is never moved.

mod conversion;
pub(crate) mod equations;
pub(crate) mod ladder;
pub(crate) mod polish;
pub(crate) mod roots;
pub(crate) mod tracker;
