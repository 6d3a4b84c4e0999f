//! Finding and opening a device.

pub mod adapter;
pub mod advice;
pub mod arithmetic;
pub mod device;
pub mod features;
pub mod instance;
pub mod queues;
pub mod quirks;
pub mod renderdoc;
pub mod result;
pub mod retirement;
pub mod selection;
#[cfg(test)]
pub mod typical;
pub mod validation;
