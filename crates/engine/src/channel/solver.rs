//! Hands one instant to the kernels, on one thread or on all.

use std::iter::repeat_n;

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};
use vvlc_motion::State;
use vvlc_optics::Transform;
use vvlc_transport::{Response, Scene, Wanted, Workspace, links_in_range, solve};

use crate::channel::setup::Setup;

/// 0 `threads` is one for each core.
pub fn thread_pool(threads: usize) -> Result<ThreadPool, ThreadPoolBuildError> {
    // In the unoptimized build of a plugin, the portable kernels need more than the usual 2 MB of stack.
    ThreadPoolBuilder::new().num_threads(threads).stack_size(8 << 20).build()
}

/// The buffers for solving the channel.
#[derive(Default)]
pub struct Solver {
    poses: Vec<Option<Transform>>,
    links: Vec<(usize, usize)>,
    workspace: Workspace,
    /// A caller outside any pool gets this one. Rayon's global pool would hang in a process that Python has forked.
    pool: Option<ThreadPool>,
}

impl Solver {
    /// If other threads `may_help`, a slow snapshot is shared with those of the caller's pool, or else with every core.
    pub fn solve(&mut self, setup: &Setup, scene: &Scene, states: &[Option<State>], may_help: bool) -> &Response {
        self.solve_only(None, setup, scene, states, may_help)
    }

    /// As [`Self::solve`]. With `chosen` links, it solves nothing else.
    pub fn solve_only(
        &mut self,
        chosen: Option<&[(usize, usize)]>,
        setup: &Setup,
        scene: &Scene,
        states: &[Option<State>],
        may_help: bool,
    ) -> &Response {
        let Self { poses, links, workspace, pool } = self;
        poses.clear();
        poses.extend(states.iter().map(|state| state.as_ref().map(State::world_from_actor)));
        let wanted = match chosen {
            Some(links) => Wanted::Only(links),
            None if setup.settings.only_lit => {
                links_in_range(scene, poses, links);
                Wanted::All(links)
            }
            None => Wanted::All(&setup.links),
        };
        if !(may_help && setup.is_slow) {
            return solve(scene, poses, wanted, 1, workspace);
        }
        if rayon::current_thread_index().is_some() {
            return solve(scene, poses, wanted, rayon::current_num_threads(), workspace);
        }
        *pool = pool.take().or_else(|| thread_pool(0).ok());
        match pool {
            Some(pool) => pool.install(|| solve(scene, poses, wanted, pool.current_num_threads(), workspace)),
            None => solve(scene, poses, wanted, 1, workspace),
        }
    }
}

/// A copy of a `response` with all the taps of the trace, of which its run may have solved fewer.
pub fn with_all_taps(response: &Response, setup: &Setup) -> Response {
    let (mut response, solved, all) = (response.clone(), setup.settings.taps, setup.header.taps);
    for rows in [&mut response.cir, &mut response.component_cir, &mut response.parts.cir] {
        if solved < all {
            *rows =
                rows.chunks(solved).flat_map(|row| row.iter().copied().chain(repeat_n(0.0, all - solved))).collect();
        }
    }
    response
}
