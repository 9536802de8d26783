//! A bounding volume hierarchy: boxes within boxes, which find the few items near a place among many.

use std::ops::Range;

use crate::Bounds;

/// Up to this many items, testing them all with sixteen rays was measured to be faster than any tree.
const FLAT: usize = 12;
const LEAF: usize = 3;

/// Nodes are stored depth first, so a node's first child follows it, and a search needs no stack.
#[derive(Clone)]
pub struct Node {
    pub bounds: Bounds,
    /// The node after all its descendants.
    pub skip: usize,
    /// Of [`Hierarchy::items`]. Empty unless it is a leaf.
    pub items: Range<usize>,
}

/// A tree of boxes over numbered items.
#[derive(Clone, Default)]
pub struct Hierarchy {
    /// The first is the root.
    pub nodes: Vec<Node>,
    /// The number and the bounds of each item, in the order of the leaves.
    pub items: Vec<(usize, Bounds)>,
}

impl Hierarchy {
    /// Over the items that have these `bounds`.
    pub fn of(bounds: impl Iterator<Item = Bounds>) -> Self {
        let mut hierarchy = Self::default();
        hierarchy.rebuild(bounds);
        hierarchy
    }

    /// The same, in the memory that it already has.
    pub fn rebuild(&mut self, bounds: impl Iterator<Item = Bounds>) {
        self.build(bounds, FLAT);
    }

    /// With all items in one leaf, which is quicker to make and serves a few searches as well.
    pub fn list(&mut self, bounds: impl Iterator<Item = Bounds>) {
        self.build(bounds, usize::MAX);
    }

    fn build(&mut self, bounds: impl Iterator<Item = Bounds>, most_in_root: usize) {
        self.nodes.clear();
        self.items.clear();
        self.items.extend(bounds.enumerate());
        if !self.items.is_empty() {
            self.branch(0..self.items.len(), most_in_root);
        }
    }

    fn branch(&mut self, range: Range<usize>, most_in_leaf: usize) {
        let members = &mut self.items[range.clone()];
        let (index, bounds) = (self.nodes.len(), members.iter().fold(Bounds::EMPTY, |all, member| all.union(member.1)));
        self.nodes.push(Node { bounds, skip: 0, items: 0..0 });
        if members.len() <= most_in_leaf {
            self.nodes[index].items = range;
        } else {
            let middle = range.start + split(members, &bounds);
            self.branch(range.start..middle, LEAF);
            self.branch(middle..range.end, LEAF);
        }
        self.nodes[index].skip = self.nodes.len();
    }

    /// The numbers of a node's children: two, or none.
    pub fn children(&self, node: usize) -> impl Iterator<Item = usize> {
        let is_branch = self.nodes[node].items.is_empty();
        is_branch.then(|| [node + 1, self.nodes[node + 1].skip]).into_iter().flatten()
    }

    /// Visits each item whose bounds overlap `region`.
    pub fn search(&self, region: &Bounds, visit: impl FnMut(usize)) {
        self.search_where(|bounds| bounds.overlaps(region), visit);
    }

    /// Visits each item whose bounds are wanted. If a box is wanted, so must be every box around it.
    pub fn search_where(&self, is_wanted: impl Fn(&Bounds) -> bool, mut visit: impl FnMut(usize)) {
        let mut index = 0;
        while let Some(node) = self.nodes.get(index) {
            if is_wanted(&node.bounds) {
                let near = self.items[node.items.clone()].iter().filter(|(_, bounds)| is_wanted(bounds));
                near.for_each(|&(item, _)| visit(item));
                index += 1;
            } else {
                index = node.skip;
            }
        }
    }
}

/// Moves the members of one child to the front, and returns how many they are.
pub fn split(members: &mut [(usize, Bounds)], bounds: &Bounds) -> usize {
    // A road or a long wall would stretch every node above it, so such ones get a child of their own.
    let is_long =
        |member: &(usize, Bounds)| member.1.half_size().max_element() > bounds.half_size().max_element() / 2.0;
    let long = members.iter().filter(|member| is_long(member)).count();
    if long > 0 && long <= members.len() / 2 {
        members.sort_by_key(|member| !is_long(member));
        return long;
    }
    halve(members)
}

/// The same at the median, along the axis on which they are spread widest.
pub fn halve(members: &mut [(usize, Bounds)]) -> usize {
    let axis = Bounds::around(members.iter().map(|member| member.1.centre())).half_size().max_position();
    members.select_nth_unstable_by(members.len() / 2, |a, b| a.1.centre()[axis].total_cmp(&b.1.centre()[axis]));
    members.len() / 2
}
