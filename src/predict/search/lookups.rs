//! What a plane would take if its bytes were looked up by their neighbours, the keys.

use super::cost::Cost;
use super::sample::{Sample, SampledPlane};
use crate::Kernel;
use crate::buffer::Buffer;
use crate::predict::lookup::{Learner, MARKS_LEN};

/// A plane that takes fewer bytes than this cannot pay for a table, whose marks alone take 32.
/// Raising it saves the time of trying, and leaves short planes without lookups.
const MIN_RIVAL_BYTES: u64 = 4 * MARKS_LEN as u64;

/// A lookup is the slowest rule, so it is charged one part in this many more than it takes.
/// Raising it lets in lookups that gain less.
const SURCHARGE: u64 = 32;

/// So many bytes are enough to see whether equal keys bring equal bytes. Raising it finds fainter
/// ties, and every plane pays for it twice.
const GLANCE: usize = 512;

/// If so many pairs of equal keys have brought equal bytes once at most, the glance ends: the least
/// agreement that is of use would have shown several times. Raising it slows the search of noise.
const PAIRS_TO_GIVE_UP: u64 = 96;

/// A key must remove one in this many of the disagreements between bytes. Raising it has more
/// tables learnt, mostly in vain.
const LEAST_HELP: u64 = 16;

/// Where agreement is rare, it is also enough that a key makes it so many times as frequent, which
/// is worth two bits a byte. Raising it misses tables whose entries are only nearly right.
const RARE_HELP: u64 = 4;

/// The cost with its table, if a lookup stands a chance against a rule of the cost `rival`.
pub(super) fn cost(
    kernel: Kernel,
    sample: &Sample,
    plane: &SampledPlane,
    neighbour: &SampledPlane,
    rival: Cost,
    scratch: &mut Buffer,
) -> Option<Cost> {
    let (bytes, keys) = (plane.bytes(), neighbour.bytes());
    if rival.bits < 8 * MIN_RIVAL_BYTES || !agree_more(keys, bytes, rival.agreement) {
        return None;
    }
    // Each run is predicted from the runs before it, so that a table which only fits its own
    // sample shows no gain.
    let mut learner = Learner::new();
    let (residuals, mut len) = (scratch.room(bytes.len()), 0);
    let (mut rare, mut rare_misses) = (1, 1);
    for (keys, bytes) in keys.chunks(sample.run).zip(bytes.chunks(sample.run)) {
        for (&key, &byte) in keys.iter().zip(bytes) {
            let (guess, seen) = learner.leader(key);
            residuals[len] = byte.wrapping_sub(guess);
            len += usize::from(seen > 0);
            rare += u64::from(seen == 1);
            rare_misses += u64::from((seen == 1) & (byte != guess));
        }
        learner.learn(keys, bytes);
    }
    (len > 0).then(|| {
        let known = Cost::of(kernel, &residuals[..len], sample.plane_len);
        // The table will have the keys that were new here, and be as good for them as for the rare.
        let new = 8 * sample.plane_len as u64 * rare_misses / rare;
        let bits =
            (known.bits * len as u64 + new * (bytes.len() - len) as u64) / bytes.len() as u64;
        Cost { bits: bits + bits / SURCHARGE + 8 * (MARKS_LEN + learner.entries()) as u64, ..known }
    })
}

/// Whether bytes with equal keys are equal clearly more often than `agreement` in 256. Only pairs
/// from different runs count: bytes that lie close together agree in ways that no table can use.
fn agree_more(keys: &[u8], bytes: &[u8], agreement: u64) -> bool {
    const UNSEEN: u16 = 256;
    let runs = keys.as_chunks::<32>().0.iter().zip(bytes.as_chunks::<32>().0);
    let (mut latest, mut equal, mut pairs) = ([UNSEEN; 256], 0, 0);
    for (keys, bytes) in runs.step_by((keys.len() / GLANCE).max(1)) {
        if pairs >= PAIRS_TO_GIVE_UP && equal <= 1 {
            return false;
        }
        let before = keys.map(|key| latest[usize::from(key)]);
        let is_equal = |(&before, &byte): (&u16, &u8)| u16::from(before == u16::from(byte));
        equal += u64::from(before.iter().zip(bytes).map(is_equal).sum::<u16>());
        pairs += u64::from(before.iter().map(|&byte| u16::from(byte != UNSEEN)).sum::<u16>());
        keys.iter().zip(bytes).for_each(|(&key, &byte)| latest[usize::from(key)] = byte.into());
    }
    // Two equal pairs may be chance.
    256 * LEAST_HELP * (pairs - equal) < (LEAST_HELP - 1) * pairs * (256 - agreement)
        || 256 * equal.saturating_sub(2) > RARE_HELP * pairs * agreement.max(1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::noise;

    #[test]
    fn keys_help_only_if_equal_ones_bring_equal_bytes() {
        let keys: Vec<_> = noise(512).iter().map(|key| key % 32).collect();
        let told: Vec<_> = keys.iter().map(|key| key.wrapping_mul(37)).collect();
        let unrelated: Vec<_> = noise(513)[1..].iter().map(|byte| byte % 32).collect();
        assert!(agree_more(&keys, &told, 256 / 32));
        assert!(!agree_more(&keys, &unrelated, 256 / 32));
    }
}
