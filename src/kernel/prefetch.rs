//! Brings memory into the cache while a loop works on other memory.

const PAGE: usize = 4 << 10;

/// Places that will be needed soon, fetched a little with each turn of a loop. Fetching them
/// at once would wait for memory just as using them does. They are never read, so any will do.
#[derive(Clone, Copy)]
pub(crate) struct Prefetch<const N: usize = 2>([Cursor; N]);

#[derive(Clone, Copy)]
struct Cursor {
    next: *const u8,
    stride: usize,
}

impl<const N: usize> Prefetch<N> {
    /// Gets through each of `places` in this many turns.
    #[inline]
    pub(crate) fn over(places: [*const [u8]; N], turns: usize) -> Self {
        // Asking for all their pages together lets the CPU look those up side by side.
        for place in places {
            let pages = (0..place.len()).step_by(PAGE);
            pages.for_each(|offset| prefetch(place.cast::<u8>().wrapping_add(offset)));
        }
        Self(places.map(|place| match place.len() {
            // An empty slice may point to no page, and the CPU would search for it every time.
            0 => Cursor { next: &0, stride: 0 },
            len => Cursor { next: place.cast(), stride: len.div_ceil(turns.max(1)) },
        }))
    }

    #[inline(always)]
    pub(super) fn turn(&mut self) {
        for cursor in &mut self.0 {
            prefetch(cursor.next);
            cursor.next = cursor.next.wrapping_add(cursor.stride);
        }
    }
}

/// Asks for the line at `address` in the second-level cache, on the CPUs that have a back end.
#[inline(always)]
pub(crate) fn prefetch(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and cannot fault, whatever its address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: likewise.
    unsafe {
        std::arch::asm!(
            "prfm pldl2keep, [{}]",
            in(reg) address,
            options(readonly, nostack, preserves_flags),
        );
    }
    let _ = address;
}
