//! What C hands in. Each pointer is wrapped in a type that C sees as a plain pointer, and whose methods check it.
//!
//! Only a foreign caller can make one, and the header binds that to give null or a valid pointer. So the methods are safe.

use std::ffi::{CStr, c_char};

use texel_splat::glam::{Affine3A, Mat4};

use crate::status::{Result, invalid};

/// Text that ends in a NUL.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct TsText(*const c_char);

/// A matrix of 16 floats, whose last row is 0, 0, 0, 1. Null stands for the identity.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct TsTransform(*const f32);

fn check<T>(pointer: *const T, name: &str) -> Result {
    match pointer {
        _ if pointer.is_null() => Err(invalid(format!("`{name}` is null"))),
        _ if !pointer.is_aligned() => Err(invalid(format!("`{name}` is not aligned"))),
        _ => Ok(()),
    }
}

impl TsText {
    pub(crate) fn get(&self, name: &str) -> Result<&str> {
        check(self.0, name)?;
        // SAFETY: see the module's note.
        unsafe { CStr::from_ptr(self.0) }.to_str().map_err(|_| invalid(format!("`{name}` is not UTF-8")))
    }

    pub(crate) fn or_empty(&self, name: &str) -> Result<&str> {
        if self.0.is_null() { Ok("") } else { self.get(name) }
    }
}

impl TsTransform {
    pub(crate) fn get(self) -> Result<Affine3A> {
        // SAFETY: see the module's note.
        let numbers = unsafe { optional_slice(self.0, 16, "transform") }?;
        let matrix = if numbers.is_empty() { Mat4::IDENTITY } else { Mat4::from_cols_slice(numbers) };
        if !matrix.row(3).abs_diff_eq(Mat4::IDENTITY.row(3), 1e-5) {
            return Err(invalid("the last row of `transform` is not 0, 0, 0, 1; it must be given column by column"));
        }
        Ok(Affine3A::from_mat4(matrix))
    }
}

/// Where a call puts its result. It is checked before the work, so that nothing is made and then lost.
pub struct Output<T>(*mut T);

impl<T> Output<T> {
    /// `pointer` must be null, or valid to write to for as long as the result lives.
    pub unsafe fn new(pointer: *mut T, name: &str) -> Result<Self> {
        check(pointer, name).map(|()| Self(pointer))
    }

    pub fn set(self, value: T) -> Result {
        // SAFETY: the promise given to `new`.
        unsafe { self.0.write(value) };
        Ok(())
    }
}

/// `pointer` must be null, or lead to `count` items.
pub unsafe fn slice<'a, T>(pointer: *const T, count: usize, name: &str) -> Result<&'a [T]> {
    check(pointer, name)?;
    if count.checked_mul(size_of::<T>()).is_none_or(|bytes| bytes > isize::MAX as usize) {
        return Err(invalid(format!("`{name}` cannot have {count} items")));
    }
    // SAFETY: the caller's promise.
    Ok(unsafe { std::slice::from_raw_parts(pointer, count) })
}

/// The same, but null gives no items.
pub unsafe fn optional_slice<'a, T>(pointer: *const T, count: usize, name: &str) -> Result<&'a [T]> {
    // SAFETY: the caller's promise.
    if pointer.is_null() { Ok(&[]) } else { unsafe { slice(pointer, count, name) } }
}

/// Checks the size that a struct starts with. One from a later header is taken if the fields that this library lacks are zero.
///
/// `pointer` must be null, or lead to as many bytes as its first field says.
pub unsafe fn check_size<T>(pointer: *const T, name: &str) -> Result {
    check(pointer, name)?;
    // SAFETY: the caller's promise.
    let (size, known) = (unsafe { pointer.cast::<u32>().read() } as usize, size_of::<T>());
    // No later struct will be so large, so this is a size that was never set.
    if !(known..=4096).contains(&size) {
        return Err(invalid(format!("the size of `{name}` is {size}; set it to its sizeof, which is {known}")));
    }
    // SAFETY: the same.
    if unsafe { slice(pointer.cast::<u8>(), size, name) }?[known..].iter().any(|&byte| byte != 0) {
        return Err(invalid(format!("`{name}` uses fields that this version of the library does not have")));
    }
    Ok(())
}

/// A struct that passes [`check_size`]. Any bits must be a valid `T`.
pub unsafe fn sized<T: Copy>(pointer: *const T, name: &str) -> Result<T> {
    // SAFETY: the caller's promise.
    unsafe { check_size(pointer, name).map(|()| pointer.read()) }
}
