//! Predicted blocks. Positions are signed, because the transform looks past both ends of a part.

use super::{Body, Feature, Rejection, Run, require};

const NONE: u8 = 0;
const CARRY: u8 = 1;
const SUBTRACT: u8 = 2;
const LOOKUP: u8 = 3;
const MAX_LAGS: u8 = 4;

const AFTER: usize = 1;
const ROTATED: usize = 2;
const RANKED: usize = 4;

/// What a list of parts gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum List {
    Block,
    TableOrRanks,
}

#[derive(Clone, Copy)]
struct Rule {
    lags: u8,
    role: u8,
}

/// A description that has passed every rule.
struct Description {
    n: isize,
    e: isize,
    rotated: bool,
    stride: isize,
    row: isize,
    rules: Vec<Rule>,
    first_plane: isize,
}

impl Body<'_> {
    /// Reads a list of parts that gives `length` bytes.
    pub(super) fn parts(&mut self, length: usize, list: List) -> Result<Vec<u8>, Rejection> {
        let mut bytes = Vec::new();
        while bytes.len() < length {
            self.features.extend((!bytes.is_empty()).then_some(Feature::SeveralParts));
            let header = self.reader.number(3)?;
            let (n, flags) = ((header & 0xF_FFFF) + 1, header >> 20);
            let ranked = flags == RANKED && self.version >= 3;
            require(ranked || flags & !(AFTER | ROTATED) == 0, Rejection::PartFlags)?;
            require(n <= length - bytes.len(), Rejection::PartLength)?;
            if ranked {
                require(list == List::Block, Rejection::NestedRanks)?;
                bytes.extend(self.ranked_part(n)?);
            } else {
                let description = self.description(n, flags)?;
                bytes.extend(self.part(&description)?);
            }
        }
        Ok(bytes)
    }

    /// Reads what follows the first three bytes of a description.
    fn description(&mut self, n: usize, flags: usize) -> Result<Description, Rejection> {
        let (after, rotated) = (flags & AFTER != 0, flags & ROTATED != 0);
        let stride = self.reader.number(1)? + 1;
        let row = self.reader.number(2)? + 1;

        self.features.insert(Feature::Part { after, rotated });
        self.features.extend((stride > n).then_some(Feature::EmptyPlane));
        let mut rules = Vec::new();
        for byte in self.reader.bytes(stride)? {
            let (lags, role) = (byte & 15, byte >> 4);
            require(lags <= MAX_LAGS && role <= LOOKUP, Rejection::PlaneRule)?;
            self.features.insert(Feature::Rule { lags, role });
            let long_row = matches!(lags, 3 | 4) && row * stride >= n;
            self.features.extend(long_row.then_some(Feature::LongRow));
            rules.push(Rule { lags, role });
        }
        let mut independent = (0..stride).filter(|&p| rules[p].role == NONE);
        let first_plane = if after { independent.next_back() } else { independent.next() };
        Ok(Description {
            n: n as isize,
            e: if after { 1 } else { -1 },
            rotated,
            stride: stride as isize,
            row: row as isize,
            rules,
            first_plane: first_plane.ok_or(Rejection::NeighbourCycle)? as isize,
        })
    }

    /// Reads the planes that follow a description, and undoes the transform.
    fn part(&mut self, description: &Description) -> Result<Vec<u8>, Rejection> {
        let &Description { n, e, rotated, stride, first_plane, .. } = description;
        let mut r = vec![0; n as usize];
        for planes_done in 0..stride {
            let p = (first_plane - e * planes_done).rem_euclid(stride);
            let rule = description.rules[p as usize];
            let table = if rule.role == LOOKUP { self.table()? } else { [0; 256] };
            let positions = (p..n).step_by(stride as usize);
            let residuals = self.run(positions.len(), Run::Residuals)?;
            for (i, residual) in positions.zip(residuals) {
                // A residual is `r[i]` plus terms that are known by now. As `r[i]` is still 0,
                // the forward transform gives just those terms.
                r[i as usize] = residual.wrapping_sub(description.residual(&r, i, rule, &table));
            }
        }
        if rotated {
            r = (0..n).map(|i| (at(&r, i) >> 1) | (at(&r, (i - e).rem_euclid(n)) << 7)).collect();
        }
        Ok(r)
    }

    fn table(&mut self) -> Result<[u8; 256], Rejection> {
        let marks = self.reader.bytes(32)?;
        let mut table = [0; 256];
        for (k, entry) in table.iter_mut().enumerate() {
            if (marks[k / 8] >> (k % 8)) & 1 == 1 {
                *entry = self.reader.number(1)? as u8;
            }
        }
        Ok(table)
    }
}

impl Description {
    /// `D(j)`. It need not be 0 at `j = n`, since its lags reach back into the part.
    fn difference(&self, r: &[u8], j: isize, lags: u8) -> i32 {
        let r = |i| i32::from(at(r, i));
        let (s, rs) = (self.stride, self.row * self.stride);
        match lags {
            0 => r(j),
            1 => r(j) - r(j - s),
            2 => r(j) - 2 * r(j - s) + r(j - 2 * s),
            3 => r(j) - r(j - rs),
            _ => r(j) - r(j - s) - r(j - rs) + r(j - rs - s),
        }
    }

    /// The residual of position `i`, modulo 256.
    fn residual(&self, r: &[u8], i: isize, rule: Rule, table: &[u8; 256]) -> u8 {
        let d = |j| self.difference(r, j, rule.lags);
        let neighbour = i + self.e;
        let residual = match rule.role {
            NONE => d(i),
            CARRY => d(i) + ((d(neighbour) + 128) >> 8),
            SUBTRACT => d(i) - d(neighbour),
            _ => d(i) - i32::from(table[usize::from(at(r, neighbour))]),
        };
        residual.rem_euclid(256) as u8
    }
}

/// `r[i]`, which is 0 outside the part.
fn at(r: &[u8], i: isize) -> u8 {
    if (0..r.len() as isize).contains(&i) { r[i as usize] } else { 0 }
}
