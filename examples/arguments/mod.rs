//! The optional arguments that the examples share: `[SITES [STATES]]`.

use std::error::Error;

/// The number of sites and the budget of states for each run, from the command line or the defaults.
pub fn sites_and_states(sites: usize, states: u64) -> Result<(usize, u64), Box<dyn Error>> {
    let usage = |_| format!("the arguments are [SITES [STATES]], by default {sites} and {states}");
    let mut given = std::env::args().skip(1);
    let sites = given.next().map_or(Ok(sites), |text| text.parse()).map_err(usage)?;
    let states = given.next().map_or(Ok(states), |text| text.parse()).map_err(usage)?;
    Ok((sites, states))
}
