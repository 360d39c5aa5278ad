//! What a plane would take if its bytes were looked up by their neighbours, the keys.

use super::cost::Cost;
use super::sample::{Sample, SampledPlane};
use crate::Kernel;
use crate::buffer::Buffer;
use crate::predict::lookup::{Learner, MARKS_LEN};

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
    if rival.bits < 4 * 8 * MARKS_LEN as u64 || !agree_more(keys, bytes, rival.agreement) {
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
    (len >= bytes.len() / 4).then(|| {
        let known = Cost::of(kernel, &residuals[..len], sample.plane_len);
        // The table will have the keys that were new here, and be as good for them as for the rare.
        let new = 8 * sample.plane_len as u64 * rare_misses / rare;
        let bits =
            (known.bits * len as u64 + new * (bytes.len() - len) as u64) / bytes.len() as u64;
        // A lookup is the slowest rule, so it has to save more than the others.
        Cost { bits: bits + bits / 32 + 8 * (MARKS_LEN + learner.entries()) as u64, ..known }
    })
}

/// Whether bytes with equal keys are equal clearly more often than `agreement` in 256. Only pairs
/// from different runs count: bytes that lie close together agree in ways that no table can use.
fn agree_more(keys: &[u8], bytes: &[u8], agreement: u64) -> bool {
    const GLANCE: usize = 512;
    const UNSEEN: u16 = 256;
    let runs = keys.as_chunks::<32>().0.iter().zip(bytes.as_chunks::<32>().0);
    let (mut latest, mut equal, mut pairs) = ([UNSEEN; 256], 0, 0);
    for (keys, bytes) in runs.step_by((keys.len() / GLANCE).max(1)) {
        // The least that is of use would have shown several times by now.
        if pairs >= 96 && equal <= 1 {
            return false;
        }
        let before = keys.map(|key| latest[usize::from(key)]);
        let is_equal = |(&before, &byte): (&u16, &u8)| u16::from(before == u16::from(byte));
        equal += u64::from(before.iter().zip(bytes).map(is_equal).sum::<u16>());
        pairs += u64::from(before.iter().map(|&byte| u16::from(byte != UNSEEN)).sum::<u16>());
        keys.iter().zip(bytes).for_each(|(&key, &byte)| latest[usize::from(key)] = byte.into());
    }
    // A sixteenth of the disagreements must go. Or, where agreement is rare, it must be four times
    // as frequent and more than chance: that is worth two bits a byte.
    256 * 16 * (pairs - equal) < 15 * pairs * (256 - agreement)
        || 256 * equal.saturating_sub(2) > 4 * pairs * agreement.max(1)
}
