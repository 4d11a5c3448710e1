//! Large arrays that start as zeros and cost nothing until they are touched.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::{io, slice};

use bytemuck::Pod;
use memmap2::{MmapMut, MmapOptions};

/// An array in its own page-aligned mapping.
pub(super) struct Pages<T> {
    map: MmapMut,
    length: usize,
    element: PhantomData<T>,
}

impl<T: Pod> Pages<T> {
    pub fn zeroed(length: usize) -> io::Result<Self> {
        let bytes = length.checked_mul(size_of::<T>()).ok_or(io::ErrorKind::OutOfMemory)?;
        let map = MmapOptions::new().len(bytes).no_reserve_swap().map_anon()?;
        Ok(Self { map, length, element: PhantomData })
    }

    /// Asks for huge pages after the first `small_bytes`, which keep a small job quick to start.
    pub fn prefer_huge_pages(&self, small_bytes: usize) {
        #[cfg(target_os = "linux")]
        if let Some(rest @ 1..) = self.map.len().checked_sub(small_bytes) {
            // It is only advice: a host that declines is slower, and no less right.
            let _ = self.map.advise_range(memmap2::Advice::HugePage, small_bytes, rest);
        }
        #[cfg(not(target_os = "linux"))]
        let _ = small_bytes;
    }
}

impl<T: Pod> Deref for Pages<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: the mapping is page-aligned and has `length` elements, and any bytes are a `T`.
        unsafe { slice::from_raw_parts(self.map.as_ptr().cast(), self.length) }
    }
}

impl<T: Pod> DerefMut for Pages<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as for `deref`, and the mapping is borrowed exclusively.
        unsafe { slice::from_raw_parts_mut(self.map.as_mut_ptr().cast(), self.length) }
    }
}

/// Tells the host that what is at `place` will soon be needed.
#[inline(always)]
pub(super) fn prefetch<T>(place: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE, and a prefetch reads nothing.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(place.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = place;
}
