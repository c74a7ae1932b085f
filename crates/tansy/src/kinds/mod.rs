//! The payloads: one file for each kind of block, and three for what several kinds share.

pub(crate) mod adaptive;
pub(crate) mod adaptive_order1;
pub(crate) mod adaptive_planes;
pub(crate) mod adaptive_switch;
pub(crate) mod bits;
pub(crate) mod order1;
pub(crate) mod planes;
pub(crate) mod rans;
pub(crate) mod run;
pub(crate) mod stored;
pub(crate) mod tans;
pub(crate) mod transformed;

pub(crate) mod leaf;
pub(crate) mod live;
mod order0;
