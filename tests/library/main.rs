//! The library, through its public interface.

mod adapters;
#[path = "../common/mod.rs"]
mod common;
mod costliest;
mod crafted;
mod damage;
mod examples;
mod failures;
mod frozen;
mod prediction;
#[path = "../common/properties.rs"]
mod properties;
mod ranges;
mod ranks;
mod recovery;
#[path = "../reference/mod.rs"]
mod reference;
mod rejection;
mod repeats;
mod round_trip;
mod seeking;
mod sizes;
mod streams;
mod unreliable;
mod workers;

use std::num::NonZeroUsize;

fn on_threads(threads: usize) -> huffpack::Codec {
    huffpack::Codec::new().with_threads(NonZeroUsize::new(threads).unwrap())
}
