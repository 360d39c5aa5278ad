//! The operations on one register that the loops over planes are written in.

use std::array::from_fn;

/// A register is a row of pieces of this many bytes. Some operations stay within each piece.
pub(super) const PIECE: usize = 16;

/// A vector of bytes. Arithmetic is modulo 256, and in each lane on its own.
pub(in crate::kernel) trait Lanes {
    type Register: Copy;
    /// Sums of many registers, in whatever shape is quick to add to.
    type Sums: Copy;
    /// The bytes in a register: at most 64.
    const LEN: usize;

    /// Runs `work` in a function that may use this back end's instructions.
    fn enter<T>(&self, work: impl FnOnce() -> T) -> T;

    /// Loads the front of `bytes`.
    fn load(&self, bytes: &[u8]) -> Self::Register;
    /// Loads a piece from every `spacing` bytes.
    fn load_pieces(&self, bytes: &[u8], spacing: usize) -> Self::Register;
    /// Stores to the front of `bytes`.
    fn store(&self, register: Self::Register, bytes: &mut [u8]);
    fn splat(&self, byte: u8) -> Self::Register;

    /// The bytes at even positions, and those at odd positions.
    fn unzip(&self, pair: [Self::Register; 2]) -> [Self::Register; 2];
    /// The reverse of [`Lanes::unzip`].
    fn zip(&self, pair: [Self::Register; 2]) -> [Self::Register; 2];
    /// Like [`Lanes::zip`], for each pair of pieces on its own.
    fn zip_pieces(&self, pair: [Self::Register; 2]) -> [Self::Register; 2];
    /// Rearranges each piece: its byte `i` comes from `pattern[i]`, which is under 16.
    fn shuffle_pieces(&self, bytes: Self::Register, pattern: &[u8; PIECE]) -> Self::Register;
    /// `table[index]`, for indexes under 16.
    fn look_up(&self, table: &[u8; PIECE], indexes: Self::Register) -> Self::Register;

    /// `bytes << 1 | below >> 7`.
    fn shift_up(&self, bytes: Self::Register, below: Self::Register) -> Self::Register;
    /// `bytes >> 1 | above << 7`.
    fn shift_down(&self, bytes: Self::Register, above: Self::Register) -> Self::Register;
    /// `bytes >> 4`.
    fn high_four(&self, bytes: Self::Register) -> Self::Register;

    fn add(&self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn sub(&self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// −1 where `a − b` is under zero, and 0 elsewhere.
    fn borrow(&self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn min(&self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// The absolute values of signed bytes, from 0 to 128.
    fn abs(&self, bytes: Self::Register) -> Self::Register;

    /// Each lane plus all the lanes before it.
    fn running_sum(&self, bytes: Self::Register) -> Self::Register;
    /// The last lane, in every lane.
    fn last(&self, bytes: Self::Register) -> Self::Register;

    fn no_sums(&self) -> Self::Sums;
    fn add_to_sums(&self, sums: Self::Sums, bytes: Self::Register) -> Self::Sums;
    fn total(&self, sums: Self::Sums) -> u64;
}

/// An array as a register. 16 lanes are the portable kernel, and one finishes any loop's odd end.
pub(super) struct ArrayLanes<const N: usize>;

impl<const N: usize> Lanes for ArrayLanes<N> {
    type Register = [u8; N];
    type Sums = u64;
    const LEN: usize = N;

    fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline(always)]
    fn load(&self, bytes: &[u8]) -> [u8; N] {
        *bytes.first_chunk().expect("a register's worth of bytes")
    }

    #[inline(always)]
    fn load_pieces(&self, bytes: &[u8], _: usize) -> [u8; N] {
        self.load(bytes)
    }

    #[inline(always)]
    fn store(&self, register: [u8; N], bytes: &mut [u8]) {
        bytes[..N].copy_from_slice(&register);
    }

    #[inline(always)]
    fn splat(&self, byte: u8) -> [u8; N] {
        [byte; N]
    }

    #[inline(always)]
    fn unzip(&self, pair: [[u8; N]; 2]) -> [[u8; N]; 2] {
        let both = pair.as_flattened();
        [from_fn(|i| both[2 * i]), from_fn(|i| both[2 * i + 1])]
    }

    #[inline(always)]
    fn zip(&self, pair: [[u8; N]; 2]) -> [[u8; N]; 2] {
        [from_fn(|i| pair[i % 2][i / 2]), from_fn(|i| pair[(N + i) % 2][(N + i) / 2])]
    }

    #[inline(always)]
    fn zip_pieces(&self, pair: [[u8; N]; 2]) -> [[u8; N]; 2] {
        self.zip(pair)
    }

    #[inline(always)]
    fn shuffle_pieces(&self, bytes: [u8; N], pattern: &[u8; PIECE]) -> [u8; N] {
        from_fn(|i| bytes[usize::from(pattern[i]) % N])
    }

    #[inline(always)]
    fn look_up(&self, table: &[u8; PIECE], indexes: [u8; N]) -> [u8; N] {
        from_fn(|i| table[usize::from(indexes[i]) % PIECE])
    }

    #[inline(always)]
    fn shift_up(&self, bytes: [u8; N], below: [u8; N]) -> [u8; N] {
        from_fn(|i| bytes[i] << 1 | below[i] >> 7)
    }

    #[inline(always)]
    fn shift_down(&self, bytes: [u8; N], above: [u8; N]) -> [u8; N] {
        from_fn(|i| bytes[i] >> 1 | above[i] << 7)
    }

    #[inline(always)]
    fn high_four(&self, bytes: [u8; N]) -> [u8; N] {
        from_fn(|i| bytes[i] >> 4)
    }

    #[inline(always)]
    fn add(&self, a: [u8; N], b: [u8; N]) -> [u8; N] {
        from_fn(|i| a[i].wrapping_add(b[i]))
    }

    #[inline(always)]
    fn sub(&self, a: [u8; N], b: [u8; N]) -> [u8; N] {
        from_fn(|i| a[i].wrapping_sub(b[i]))
    }

    #[inline(always)]
    fn borrow(&self, a: [u8; N], b: [u8; N]) -> [u8; N] {
        from_fn(|i| u8::from(a[i] < b[i]).wrapping_neg())
    }

    #[inline(always)]
    fn min(&self, a: [u8; N], b: [u8; N]) -> [u8; N] {
        from_fn(|i| a[i].min(b[i]))
    }

    #[inline(always)]
    fn abs(&self, bytes: [u8; N]) -> [u8; N] {
        from_fn(|i| (bytes[i] as i8).unsigned_abs())
    }

    #[inline(always)]
    fn running_sum(&self, mut bytes: [u8; N]) -> [u8; N] {
        for i in 1..N {
            bytes[i] = bytes[i].wrapping_add(bytes[i - 1]);
        }
        bytes
    }

    #[inline(always)]
    fn last(&self, bytes: [u8; N]) -> [u8; N] {
        [bytes[N - 1]; N]
    }

    #[inline(always)]
    fn no_sums(&self) -> u64 {
        0
    }

    #[inline(always)]
    fn add_to_sums(&self, sums: u64, bytes: [u8; N]) -> u64 {
        sums + u64::from(bytes.into_iter().map(u16::from).sum::<u16>())
    }

    #[inline(always)]
    fn total(&self, sums: u64) -> u64 {
        sums
    }
}
