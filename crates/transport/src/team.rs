//! Shares the work of one instant among threads, each with buffers of its own.

use std::sync::Mutex;

use rayon::prelude::*;
use vvlc_base::lock;

/// Parts differ in cost, so each thread gets several, and all end at about the same time.
const PARTS_PER_THREAD: usize = 8;

/// Sets of buffers, of which there come to be as many as threads have worked at once.
#[derive(Default)]
pub struct Team<B> {
    idle: Mutex<Vec<Box<B>>>,
}

/// How many of `count` like things make one part of the work of some `threads`.
pub fn part_size(count: usize, threads: usize) -> usize {
    count.div_ceil(if threads > 1 { PARTS_PER_THREAD * threads } else { 1 }).max(1)
}

impl<B: Default + Send> Team<B> {
    /// One set, for work that is not shared.
    pub fn lead(&mut self) -> &mut B {
        let idle = self.idle.get_mut().unwrap_or_else(|poisoned| poisoned.into_inner());
        if idle.is_empty() {
            idle.push(Box::default());
        }
        &mut idle[0]
    }

    /// The results of `work` on each of the `parts`, in their order.
    pub fn map<P: Send, R: Send>(
        &mut self,
        threads: usize,
        parts: impl Iterator<Item = P>,
        work: impl Fn(&mut B, P) -> R + Sync,
    ) -> Vec<R> {
        if threads <= 1 {
            let buffers = self.lead();
            return parts.map(|part| work(buffers, part)).collect();
        }
        let with_buffers = |part| {
            let mut buffers = lock(&self.idle).pop().unwrap_or_default();
            let result = work(&mut buffers, part);
            lock(&self.idle).push(buffers);
            result
        };
        parts.collect::<Vec<_>>().into_par_iter().with_max_len(1).map(with_buffers).collect()
    }
}

/// Makes a buffer `len` times one `value` if it is `wanted`, and else empty.
#[inline(always)]
pub fn refill<T: Clone>(values: &mut Vec<T>, wanted: bool, len: usize, value: T) {
    values.clear();
    values.resize(if wanted { len } else { 0 }, value);
}
