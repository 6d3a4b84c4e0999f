//! Timing and counting passes, and finding the one that lost the device.

pub mod breadcrumbs;
pub mod device_fault;
pub mod pipeline_statistics;
pub mod query_results;
pub mod timer;
