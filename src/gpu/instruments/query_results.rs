//! Reading a pool of queries in one call. Each call costs a trip to the driver.

use ash::vk::{self, QueryResultFlags as Flags};

use crate::gpu::objects::object::Owned;

pub struct QueryResults {
    /// For each query its values, and then whether it was written.
    words: Vec<u64>,
    stride: usize,
}

impl QueryResults {
    /// Of the first `count` queries of a pool, each of which has so many `values`. It does not wait for any.
    pub fn of(pool: &Owned<vk::QueryPool>, count: u32, values: usize) -> Self {
        let (device, stride) = (&pool.device.raw, values + 1);
        let mut words = vec![0; count as usize * stride];
        if count > 0 {
            // SAFETY: the queries exist, and there is room for each one's values and its availability. Those that were
            // not written make it return `NOT_READY`, and a failure leaves all of them unavailable.
            _ = unsafe {
                (device.fp_v1_0().get_query_pool_results)(
                    device.handle(),
                    pool.handle,
                    0,
                    count,
                    size_of_val(&words[..]),
                    words.as_mut_ptr().cast(),
                    (stride * size_of::<u64>()) as u64,
                    Flags::TYPE_64 | Flags::WITH_AVAILABILITY,
                )
            };
        }
        Self { words, stride }
    }

    /// `None` for a query that was not written.
    pub fn get(&self, query: u32) -> Option<&[u64]> {
        let (&availability, values) = self.words.chunks(self.stride).nth(query as usize)?.split_last()?;
        (availability != 0).then_some(values)
    }
}
