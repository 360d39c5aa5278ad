//! Compressed files built field by field, as docs/format.md gives them.

pub const MAGIC: &[u8] = b"\x8fHUF";
pub const FRAME_HEADER: &[u8] = b"\x8fHUF\x02";
pub const BLOCK_HEADER_LEN: usize = 11;

/// How much longer than its block a body may be.
pub const MAX_BODY_EXCESS: usize = 1024;

pub const LAST: u8 = 1;
pub const PREDICTED: u8 = 0x10;

pub const AFTER: u8 = 1;
pub const ROTATED: u8 = 2;
pub const RANKED: u8 = 4;

pub const STORED: u8 = 0;
pub const SEQUENTIAL: u8 = 1;
pub const NODE_ORDERED: u8 = 2;
pub const NESTED: u8 = 3;
pub const REPEATS: u8 = 4;

fn three_bytes(number: usize) -> [u8; 3] {
    *number.to_le_bytes().first_chunk().unwrap()
}

/// A string of 0 and 1, most significant bit first and padded with zeros. Spaces are ignored.
pub fn bits(digits: &str) -> Vec<u8> {
    let digits = digits.replace(' ', "");
    let byte = |digits: &[u8]| format!("{:0<8}", str::from_utf8(digits).unwrap());
    digits
        .as_bytes()
        .chunks(8)
        .map(|digits| u8::from_str_radix(&byte(digits), 2).unwrap())
        .collect()
}

pub fn leaf(byte: u8) -> String {
    format!("1{byte:08b}")
}

/// A trie in which each byte below `depth` has as many ones and then a zero as its code. The
/// byte `depth` has all ones.
pub fn chain(depth: u8) -> String {
    (0..depth).map(|byte| format!("0{}", leaf(byte))).collect::<String>() + &leaf(depth)
}

pub fn segment(kind: u8, len: usize, contents: &[u8]) -> Vec<u8> {
    [&three_bytes(usize::from(kind) << 20 | (len - 1)), contents].concat()
}

pub fn stored(bytes: &[u8]) -> Vec<u8> {
    segment(STORED, bytes.len(), bytes)
}

/// A run of one stored segment, or of none if there are no bytes.
pub fn stored_run(bytes: &[u8]) -> Vec<u8> {
    if bytes.is_empty() { Vec::new() } else { stored(bytes) }
}

/// `len` times the same byte.
pub fn run(byte: u8, len: usize) -> Vec<u8> {
    segment(SEQUENTIAL, len, &bits(&leaf(byte)))
}

/// `len` zeros, under so many levels of nested roots.
pub fn nested_zeros(levels: usize, len: usize) -> Vec<u8> {
    match levels {
        0 => run(0, len),
        _ => segment(
            NESTED,
            len,
            &[bits(&chain(1)), nested_zeros(levels - 1, len.div_ceil(8))].concat(),
        ),
    }
}

/// A match's distance, and how it is coded.
#[derive(Clone, Copy, Debug)]
pub enum Distance {
    RecentA,
    RecentB,
    /// With a low byte, so at most `MAX_NEAR`.
    Near(usize),
    /// With a middle byte and a low byte.
    Far(usize),
}

pub const MAX_NEAR: usize = 238 * 256 - 1;

/// A segment of repeats. The methods keep the fields consistent, and a test may then upset them.
#[derive(Clone, Default)]
pub struct Repeats {
    pub len: usize,
    pub literals: Vec<u8>,
    pub literal_counts: Vec<u8>,
    pub lengths: Vec<u8>,
    pub overflow: Vec<u8>,
    pub codes: Vec<u8>,
    pub middle_bytes: Vec<u8>,
    pub low_bytes: Vec<u8>,
}

impl Repeats {
    /// Adds some literals, and a match after them.
    pub fn then(mut self, literals: &[u8], match_len: usize, distance: Distance) -> Self {
        self.literal_counts.push(count(literals.len(), &mut self.overflow));
        self.lengths.push(count(match_len - 3, &mut self.overflow));
        match distance {
            Distance::RecentA => self.codes.push(0),
            Distance::RecentB => self.codes.push(1),
            Distance::Near(distance) => {
                assert!(distance <= MAX_NEAR);
                let [low, high, _] = three_bytes(distance);
                self.codes.push(2 + high);
                self.low_bytes.push(low);
            }
            Distance::Far(distance) => {
                let [low, middle, high] = three_bytes(distance);
                self.codes.push(240 + high);
                self.middle_bytes.push(middle);
                self.low_bytes.push(low);
            }
        }
        self.len += match_len;
        self.ending_in(literals)
    }

    /// Adds the literals that follow the last match.
    pub fn ending_in(mut self, literals: &[u8]) -> Self {
        self.literals.extend(literals);
        self.len += literals.len();
        self
    }

    /// The streams, in the order in which they are written.
    pub fn streams(&mut self) -> [&mut Vec<u8>; 7] {
        [
            &mut self.literals,
            &mut self.literal_counts,
            &mut self.lengths,
            &mut self.overflow,
            &mut self.codes,
            &mut self.middle_bytes,
            &mut self.low_bytes,
        ]
    }

    /// All that comes before the streams.
    pub fn header(&self) -> Vec<u8> {
        let two_bytes = |stream: &[u8]| u16::try_from(stream.len()).unwrap().to_le_bytes();
        let (matches, overflow) = (two_bytes(&self.codes), two_bytes(&self.overflow));
        let lengths = [&matches[..], &three_bytes(self.literals.len()), &overflow].concat();
        segment(REPEATS, self.len, &lengths)
    }

    /// The segment, with each stream as the run that `code` makes of it.
    pub fn coded(mut self, mut code: impl FnMut(&[u8]) -> Vec<u8>) -> Vec<u8> {
        [self.header(), self.streams().map(|stream| code(stream)).concat()].concat()
    }

    pub fn stored(self) -> Vec<u8> {
        self.coded(stored_run)
    }
}

/// A segment of repeats, as far as its first match.
pub fn repeats(literals: &[u8], match_len: usize, distance: Distance) -> Repeats {
    Repeats::default().then(literals, match_len, distance)
}

/// The byte for a count. The rest goes to `overflow`, in its shortest form.
fn count(count: usize, overflow: &mut Vec<u8>) -> u8 {
    let Some(rest) = count.checked_sub(255) else { return count as u8 };
    match rest {
        ..128 => overflow.push(rest as u8),
        128..16_384 => overflow.extend([rest as u8 | 128, (rest >> 7) as u8]),
        _ => overflow.extend([rest as u8 | 128, (rest >> 7) as u8 | 128, (rest >> 14) as u8]),
    }
    255
}

/// A part's description.
pub fn part(len: usize, flags: u8, row: usize, rules: &[u8]) -> Vec<u8> {
    let (stride, row) = ((rules.len() - 1) as u8, (row - 1) as u16);
    [&three_bytes(usize::from(flags) << 20 | (len - 1))[..], &[stride], &row.to_le_bytes(), rules]
        .concat()
}

/// A part of one stored plane, with no prediction.
pub fn stored_part(bytes: &[u8]) -> Vec<u8> {
    [part(bytes.len(), 0, 1, &[0]), stored(bytes)].concat()
}

/// A part that is `len` times the same byte.
pub fn constant_part(byte: u8, len: usize) -> Vec<u8> {
    [part(len, 0, 1, &[0]), run(byte, len)].concat()
}

/// All that comes before a ranked part's table.
pub fn ranked(len: usize, width: usize, entries: usize, head: &[u8], tail: &[u8]) -> Vec<u8> {
    let header = three_bytes(usize::from(RANKED) << 20 | (len - 1));
    let shape = (head.len() << 4 | width) as u8;
    [&header[..], &[shape], &((entries - 1) as u16).to_le_bytes(), head, tail].concat()
}

/// The bytes of these ranks, for a table of so many entries.
pub fn rank_bytes(ranks: &[usize], entries: usize) -> Vec<u8> {
    let size = if entries <= 256 { 1 } else { 2 };
    ranks.iter().flat_map(|rank| rank.to_le_bytes().into_iter().take(size)).collect()
}

/// A part whose residuals and tables are random, and so are its bytes. A rule has no role.
pub fn random_part(
    len: usize,
    flags: u8,
    row: usize,
    rules: &[u8],
    rng: &mut fastrand::Rng,
) -> Vec<u8> {
    let mut order: Vec<_> = (0..rules.len()).collect();
    if flags & AFTER != 0 {
        order.reverse();
    }
    let first = order.iter().position(|&plane| rules[plane] < 0x10).unwrap();
    order.rotate_left(first);
    let mut bytes = part(len, flags, row, rules);
    for plane in order {
        if rules[plane] >> 4 == 3 {
            let marks = [(); 32].map(|()| rng.u8(..) & rng.u8(..) & rng.u8(..));
            bytes.extend(marks);
            bytes.extend((0..marks.iter().map(|it| it.count_ones()).sum()).map(|_| rng.u8(..)));
        }
        let residuals: Vec<_> = (plane..len).step_by(rules.len()).map(|_| rng.u8(..)).collect();
        bytes.extend(stored_run(&residuals));
    }
    bytes
}

pub fn block_header(flags: u8, original_len: usize, body_len: usize, checksum: u32) -> Vec<u8> {
    [&[flags][..], &three_bytes(original_len), &three_bytes(body_len), &checksum.to_le_bytes()]
        .concat()
}

pub struct Frame {
    pub bytes: Vec<u8>,
    offset: u64,
    previous_checksum: u32,
}

impl Frame {
    pub fn new() -> Self {
        Self::of_version(2)
    }

    pub fn of_version(version: u8) -> Self {
        Self { bytes: [MAGIC, &[version]].concat(), offset: 0, previous_checksum: 0 }
    }

    /// The rest of a frame whose start is lost.
    pub fn from_offset(offset: u64, previous_checksum: u32) -> Self {
        Self { bytes: Vec::new(), offset, previous_checksum }
    }

    /// Adds a block with the checksum of `original`, whatever `body` holds.
    pub fn block(mut self, flags: u8, original: &[u8], body: &[u8]) -> Self {
        let (offset, previous) = (self.offset.to_le_bytes(), self.previous_checksum.to_le_bytes());
        let checksum = crc32fast::hash(&[original, &offset, &previous, &[flags]].concat());
        self.bytes.extend(block_header(flags, original.len(), body.len(), checksum));
        self.bytes.extend(body);
        Self { offset: self.offset + original.len() as u64, previous_checksum: checksum, ..self }
    }
}

/// A frame of one block.
pub fn file(original: &[u8], body: &[u8]) -> Vec<u8> {
    Frame::new().block(LAST, original, body).bytes
}

/// The same, for a body of parts.
pub fn predicted(original: &[u8], body: &[u8]) -> Vec<u8> {
    Frame::new().block(LAST | PREDICTED, original, body).bytes
}

/// A frame of version 3 with one block, which has these flags besides `LAST`.
pub fn version_3(flags: u8, original: &[u8], body: &[u8]) -> Vec<u8> {
    Frame::of_version(3).block(LAST | flags, original, body).bytes
}

/// The blocks of one frame, each with its header.
pub fn blocks_of(frame: &[u8]) -> Vec<&[u8]> {
    let (mut blocks, mut rest) = (Vec::new(), &frame[FRAME_HEADER.len()..]);
    while let [_, _, _, _, low, middle, high, ..] = *rest {
        let len = BLOCK_HEADER_LEN + u32::from_le_bytes([low, middle, high, 0]) as usize;
        blocks.push(rest.split_off(..len).unwrap());
    }
    blocks
}
