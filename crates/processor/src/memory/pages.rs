//! Large arrays that start as zeros and cost nothing until they are touched.

use std::io;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::{MmapMut, MmapOptions};

/// An array in its own page-aligned mapping.
pub(super) struct Pages<T> {
    map: MmapMut,
    element: PhantomData<T>,
}

impl<T: Pod> Pages<T> {
    pub fn zeroed(length: usize) -> io::Result<Self> {
        let map = MmapOptions::new().len(length * size_of::<T>()).no_reserve_swap().map_anon()?;
        Ok(Self { map, element: PhantomData })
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
        bytemuck::cast_slice(&self.map)
    }
}

impl<T: Pod> DerefMut for Pages<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.map)
    }
}
