use crate::kernel::{Counts, portable};
#[target_feature(enable = "avx2")]
pub(super) fn count(bytes: &[u8]) -> Counts {
    portable::count(bytes)
}
