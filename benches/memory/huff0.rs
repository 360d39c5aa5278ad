//! Huff0, the Huffman coder inside zstd, with its assembly decoder and its largest blocks.

#![allow(unsafe_code)]

use std::ffi::{c_int, c_uint};

// Links the C library. These two functions are in it, but not in the crate's bindings.
use zstd_sys as _;

use crate::coders::Coder;

unsafe extern "C" {
    fn HUF_compress4X_repeat(
        target: *mut u8,
        capacity: usize,
        source: *const u8,
        len: usize,
        max_symbol: c_uint,
        table_log: c_uint,
        workspace: *mut u64,
        workspace_size: usize,
        table: *mut usize,
        repeat: *mut c_int,
        flags: c_int,
    ) -> usize;

    fn HUF_decompress4X_hufOnly_wksp(
        table: *mut u32,
        target: *mut u8,
        len: usize,
        source: *const u8,
        source_len: usize,
        workspace: *mut u64,
        workspace_size: usize,
        flags: c_int,
    ) -> usize;
}

/// Huff0 is fastest with the largest block that it allows.
pub const FASTEST_BLOCK: usize = 128 << 10;

/// What a container would spend on each block's length.
const BLOCK_HEADER: usize = 3;

const TABLE_LOG: c_uint = 11;
const MAX_TABLE_LOG: u32 = 12;

pub struct Huff0 {
    block_len: usize,
    packed: Vec<u8>,
    /// By block. The block's own length means that it is stored, and 1 that it is one byte repeated.
    sizes: Vec<usize>,
    workspace: Vec<u64>,
    flags: c_int,
}

impl Huff0 {
    pub fn new(block_len: usize, input_len: usize) -> Self {
        #[cfg(target_arch = "x86_64")]
        let flags = c_int::from(is_x86_feature_detected!("bmi2"));
        #[cfg(not(target_arch = "x86_64"))]
        let flags = 0;
        let packed = vec![0; input_len + 2 * block_len];
        Self { block_len, packed, sizes: Vec::new(), workspace: vec![0; 4096], flags }
    }
}

impl Coder for Huff0 {
    fn size(&self) -> usize {
        self.sizes.iter().map(|size| size + BLOCK_HEADER).sum()
    }

    fn compress(&mut self, input: &[u8]) {
        self.sizes.clear();
        let mut rest = &mut self.packed[..];
        for block in input.chunks(self.block_len) {
            let mut table = [0; 258];
            // SAFETY: each pointer comes with its slice's size, and the table has room for 256 codes.
            let mut size = unsafe {
                HUF_compress4X_repeat(
                    rest.as_mut_ptr(),
                    rest.len(),
                    block.as_ptr(),
                    block.len(),
                    255,
                    TABLE_LOG,
                    self.workspace.as_mut_ptr(),
                    size_of_val(&self.workspace[..]),
                    table.as_mut_ptr(),
                    &mut 0,
                    self.flags,
                )
            };
            assert!(size <= block.len(), "Huff0 failed to compress");
            if size == 0 {
                size = block.len();
                rest[..size].copy_from_slice(block);
            }
            self.sizes.push(size);
            rest = &mut rest[size..];
        }
    }

    fn decompress(&mut self, output: &mut [u8]) {
        let mut rest = &self.packed[..];
        let mut table = [0; 1 + (1 << MAX_TABLE_LOG)];
        for (block, &size) in output.chunks_mut(self.block_len).zip(&self.sizes) {
            let packed;
            (packed, rest) = rest.split_at(size);
            if size == block.len() {
                block.copy_from_slice(packed);
            } else if size == 1 {
                block.fill(packed[0]);
            } else {
                table[0] = MAX_TABLE_LOG * 0x0100_0001;
                // SAFETY: each pointer comes with its slice's size, and the table's first entry
                // states its own.
                let len = unsafe {
                    HUF_decompress4X_hufOnly_wksp(
                        table.as_mut_ptr(),
                        block.as_mut_ptr(),
                        block.len(),
                        packed.as_ptr(),
                        size,
                        self.workspace.as_mut_ptr(),
                        size_of_val(&self.workspace[..]),
                        self.flags,
                    )
                };
                assert_eq!(len, block.len(), "Huff0 failed to decompress");
            }
        }
    }
}
