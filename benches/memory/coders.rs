//! The coders, behind one interface.

#![allow(unsafe_code)]

use huffpack::{Codec, Kernel, Mode};
use zstd_sys::ZSTD_cParameter::{ZSTD_c_checksumFlag, ZSTD_c_compressionLevel};
use zstd_sys::*;

use crate::huff0::{self, Huff0};

/// Holds one input, compressed. Its memory is reused from run to run.
pub trait Coder {
    fn compress(&mut self, input: &[u8]);
    fn decompress(&mut self, output: &mut [u8]);
    fn size(&self) -> usize;
}

pub struct Contender {
    pub name: &'static str,
    pub coder: Box<dyn Coder>,
    pub is_slow: bool,
}

/// For `len` bytes, of which each `call_len` are a call of their own.
pub fn all(kernel: Kernel, len: usize, call_len: usize) -> Vec<Contender> {
    let calls = len.div_ceil(call_len);
    let huff = |mode| {
        let codec = Codec::new().with_kernel(kernel).with_mode(mode);
        Box::new(Huff { codec, call_len, frames: vec![Vec::new(); calls] })
    };
    let zstd = |level| Box::new(Zstd::new(level, call_len, calls));
    let contender = |name, coder, is_slow| Contender { name, coder, is_slow };
    vec![
        contender("huff", huff(Mode::Standard), false),
        contender("huff --fast", huff(Mode::Fast), false),
        contender("huff --best", huff(Mode::Best), true),
        contender("zstd -1", zstd(1), false),
        contender("zstd -3", zstd(3), false),
        contender("zstd -9", zstd(9), true),
        contender("Huff0", Box::new(Huff0::new(huff0::FASTEST_BLOCK.min(call_len), len)), false),
    ]
}

pub fn zstd_version() -> String {
    format!("zstd {ZSTD_VERSION_MAJOR}.{ZSTD_VERSION_MINOR}.{ZSTD_VERSION_RELEASE}")
}

struct Huff {
    codec: Codec,
    call_len: usize,
    frames: Vec<Vec<u8>>,
}

impl Coder for Huff {
    fn compress(&mut self, input: &[u8]) {
        for (input, frame) in input.chunks(self.call_len).zip(&mut self.frames) {
            frame.clear();
            self.codec.compress_into(input, frame);
        }
    }

    fn decompress(&mut self, output: &mut [u8]) {
        for (output, frame) in output.chunks_mut(self.call_len).zip(&self.frames) {
            self.codec.decompress_into(frame, output).expect("huff failed to decompress");
        }
    }

    fn size(&self) -> usize {
        self.frames.iter().map(Vec::len).sum()
    }
}

struct Zstd {
    compressor: *mut ZSTD_CCtx,
    decompressor: *mut ZSTD_DCtx,
    call_len: usize,
    /// Each is its room, and how much of that is used.
    frames: Vec<(Vec<u8>, usize)>,
}

impl Zstd {
    fn new(level: i32, call_len: usize, calls: usize) -> Self {
        // SAFETY: these calls take no pointer but the new context, which is checked.
        unsafe {
            let (compressor, decompressor) = (ZSTD_createCCtx(), ZSTD_createDCtx());
            assert!(!compressor.is_null() && !decompressor.is_null(), "zstd has no memory");
            checked(ZSTD_CCtx_setParameter(compressor, ZSTD_c_compressionLevel, level));
            checked(ZSTD_CCtx_setParameter(compressor, ZSTD_c_checksumFlag, 1));
            let frames = vec![(vec![0; ZSTD_compressBound(call_len)], 0); calls];
            Self { compressor, decompressor, call_len, frames }
        }
    }
}

fn checked(outcome: usize) -> usize {
    // SAFETY: the call only looks at the number.
    assert_eq!(unsafe { ZSTD_isError(outcome) }, 0, "zstd failed");
    outcome
}

impl Coder for Zstd {
    fn compress(&mut self, input: &[u8]) {
        for (input, (room, len)) in input.chunks(self.call_len).zip(&mut self.frames) {
            let (to, from) = (room.as_mut_ptr().cast(), input.as_ptr().cast());
            // SAFETY: the context is alive, and each pointer comes with its slice's size.
            *len = checked(unsafe {
                ZSTD_compress2(self.compressor, to, room.len(), from, input.len())
            });
        }
    }

    fn decompress(&mut self, output: &mut [u8]) {
        for (output, (room, len)) in output.chunks_mut(self.call_len).zip(&self.frames) {
            let (to, from) = (output.as_mut_ptr().cast(), room.as_ptr().cast());
            // SAFETY: likewise, and `len` is within the room.
            checked(unsafe {
                ZSTD_decompressDCtx(self.decompressor, to, output.len(), from, *len)
            });
        }
    }

    fn size(&self) -> usize {
        self.frames.iter().map(|(_, len)| len).sum()
    }
}

impl Drop for Zstd {
    fn drop(&mut self) {
        // SAFETY: `new` made both, and nothing uses them after this.
        unsafe { (ZSTD_freeCCtx(self.compressor), ZSTD_freeDCtx(self.decompressor)) };
    }
}
