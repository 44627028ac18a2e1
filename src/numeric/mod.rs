//! Vector arithmetic and small linear algebra, with no physics in it.

pub(crate) mod bordered;
pub(crate) mod chebyshev;
pub(crate) mod double_double;
pub(crate) mod elementary;
pub(crate) mod elimination;
pub(crate) mod lanes;
pub(crate) mod padded;
pub(crate) mod panels;
pub(crate) mod precision;
pub(crate) mod product;
pub(crate) mod scaled;
pub(crate) mod symmetric;
