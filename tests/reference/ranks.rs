//! Ranked parts.

use super::parts::List;
use super::{Body, Feature, Reader, Rejection, require};

impl Body<'_> {
    /// Reads what follows the first three bytes of a ranked part that gives `n` bytes.
    pub(super) fn ranked_part(&mut self, n: usize) -> Result<Vec<u8>, Rejection> {
        let shape = self.reader.number(1)?;
        let (w, h) = (shape & 15, shape >> 4);
        require(matches!(w, 2 | 4 | 8) && h < w, Rejection::ValueShape)?;
        let k = self.reader.number(2)? + 1;
        require(h + k * w <= n, Rejection::TableLength)?;
        let (values, rank_size) = ((n - h) / w, if k <= 256 { 1 } else { 2 });

        let head = self.reader.bytes(h)?;
        let tail = self.reader.bytes((n - h) % w)?;
        let table = self.parts(k * w, List::TableOrRanks)?;
        let ranks = self.parts(values * rank_size, List::TableOrRanks)?;

        self.features.insert(Feature::Ranks { width: w, rank_size });
        self.features.extend((!head.is_empty()).then_some(Feature::Head));
        self.features.extend((!tail.is_empty()).then_some(Feature::Tail));

        let mut ranks = Reader::new(&ranks, Rejection::BodyOverrun);
        let mut bytes = head.to_vec();
        for _ in 0..values {
            let rank = ranks.number(rank_size)?;
            require(rank < k, Rejection::Rank)?;
            bytes.extend(&table[rank * w..][..w]);
        }
        bytes.extend(tail);
        Ok(bytes)
    }
}
