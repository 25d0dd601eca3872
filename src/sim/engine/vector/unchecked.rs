//! The kernel's arrays, and its unchecked indexing.
//!
//! Checking each index takes a large part of the kernel's time, so these functions do it only in
//! tests and debug builds. They are private to the kernel, whose indices are of three kinds:
//!
//! - Those of the prepared tables. `tables::Checked` tests them all before an engine is made, and the
//!   engine keeps them, so it can meet no others.
//! - Those into a caller's counts and legs, whose lengths each call asserts.
//! - Those that it made from the checked tables, for arrays that it sized by them.

use std::ops::{Deref, DerefMut, Index, IndexMut};

use crate::sim::columns::{COLUMNS_IN_GROUP, Group};

const CHECKED: bool = cfg!(any(test, debug_assertions));

#[repr(transparent)]
pub(crate) struct Unchecked<T>(pub Vec<T>);

/// `count` entries from `first`.
#[allow(unsafe_code)]
#[inline(always)]
pub(crate) fn run<T>(items: &[T], first: u32, count: usize) -> &[T] {
    let range = first as usize..first as usize + count;
    if CHECKED {
        return &items[range];
    }
    // SAFETY: the run lies within these items, being of one of the module's three kinds.
    unsafe { items.get_unchecked(range) }
}

#[allow(unsafe_code)]
#[inline(always)]
pub(crate) fn run_mut<T>(items: &mut [T], first: usize, count: usize) -> &mut [T] {
    if CHECKED {
        return &mut items[first..first + count];
    }
    // SAFETY: as for `run`.
    unsafe { items.get_unchecked_mut(first..first + count) }
}

impl<T> Unchecked<T> {
    #[inline(always)]
    pub(crate) fn run(&self, first: u32, count: usize) -> &[T] {
        run(&self.0, first, count)
    }
}

#[allow(unsafe_code)]
#[inline(always)]
pub(crate) fn at<T>(items: &[T], index: usize) -> &T {
    if CHECKED {
        return &items[index];
    }
    // SAFETY: the index is within these items, being of one of the module's three kinds.
    unsafe { items.get_unchecked(index) }
}

#[allow(unsafe_code)]
#[inline(always)]
pub(crate) fn at_mut<T>(items: &mut [T], index: usize) -> &mut T {
    if CHECKED {
        return &mut items[index];
    }
    // SAFETY: as for `at`.
    unsafe { items.get_unchecked_mut(index) }
}

impl<T> Index<usize> for Unchecked<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, index: usize) -> &T {
        at(&self.0, index)
    }
}

impl<T> IndexMut<usize> for Unchecked<T> {
    #[inline(always)]
    fn index_mut(&mut self, index: usize) -> &mut T {
        at_mut(&mut self.0, index)
    }
}

impl<T> Deref for Unchecked<T> {
    type Target = Vec<T>;

    #[inline(always)]
    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<T> DerefMut for Unchecked<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}

/// One value, counted through rows of groups.
#[allow(unsafe_code)]
#[inline(always)]
pub(crate) fn value(rows: &[Group], index: usize) -> f32 {
    const { assert!(size_of::<Group>() == COLUMNS_IN_GROUP * size_of::<f32>()) };
    // SAFETY: `Group` is an array of `f32` with no padding, as the assertion shows.
    let values =
        unsafe { std::slice::from_raw_parts(rows.as_ptr().cast(), rows.len() * COLUMNS_IN_GROUP) };
    *at(values, index)
}

/// Asks the processor to bring a value into its cache.
#[inline(always)]
pub(crate) fn prefetch<T>(value: &T) {
    prefetch_bytes(std::ptr::from_ref(value).cast(), size_of::<T>());
}

/// The same for so many cache lines, from the item at `first`. They may lie past the end.
#[inline(always)]
pub(crate) fn prefetch_from<T, const LINES: usize>(items: &[T], first: usize) {
    prefetch_bytes(items.as_ptr().wrapping_add(first).cast(), 64 * LINES);
}

#[allow(unsafe_code, unused_variables)]
#[inline(always)]
fn prefetch_bytes(start: *const i8, bytes: usize) {
    #[cfg(target_arch = "x86_64")]
    for line in (0..bytes).step_by(64) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 processor has this instruction, and it never faults at any address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(start.wrapping_add(line)) }
    }
}
