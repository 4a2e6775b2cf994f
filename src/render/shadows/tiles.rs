//! The atlas's space: tiles of full size, each of which can be cut into quarters again and again. It is a buddy allocator.

use std::collections::BTreeSet;

use glam::UVec2;

/// A smaller tile would be mostly margin.
const LEAST_EDGE: u32 = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tile {
    /// How often a tile of full size has been halved for it.
    pub level: u32,
    /// Among those of its level, in Morton order.
    index: u32,
}

#[derive(Clone, Default)]
pub struct Tiles {
    /// How many of full size there are, and their edge.
    pub count: u32,
    pub full_edge: u32,
    /// For each level.
    free: Vec<BTreeSet<u32>>,
}

impl Tiles {
    pub fn new(count: u32, full_edge: u32) -> Self {
        let halvings = (full_edge / LEAST_EDGE).max(1).ilog2().min(full_edge.trailing_zeros());
        let mut free = vec![BTreeSet::new(); halvings as usize + 1];
        free[0].extend(0..count);
        Self { count, full_edge, free }
    }

    pub fn coarsest_level(&self) -> u32 {
        (self.free.len() as u32).saturating_sub(1)
    }

    /// Of the atlas, in texels.
    pub fn size(&self) -> UVec2 {
        UVec2::new(self.across(), self.count.div_ceil(self.across())) * self.full_edge
    }

    pub fn edge(&self, tile: Tile) -> u32 {
        self.full_edge >> tile.level
    }

    pub fn corner(&self, tile: Tile) -> UVec2 {
        let root = tile.index >> (2 * tile.level);
        let within = (0..tile.level)
            .map(|it| UVec2::new(tile.index >> (2 * it) & 1, tile.index >> (2 * it + 1) & 1) << it);
        UVec2::new(root % self.across(), root / self.across()) * self.full_edge
            + within.sum::<UVec2>() * self.edge(tile)
    }

    pub fn take(&mut self, level: u32) -> Option<Tile> {
        if let Some(index) = self.free[level as usize].pop_first() {
            return Some(Tile { level, index });
        }
        let index = self.take(level.checked_sub(1)?)?.index * 4;
        self.free[level as usize].extend(index + 1..index + 4);
        Some(Tile { level, index })
    }

    pub fn give_back(&mut self, Tile { level, index }: Tile) {
        let (free, quarters) = (&mut self.free[level as usize], index & !3..=index | 3);
        free.insert(index);
        if level > 0 && quarters.clone().all(|it| free.contains(&it)) {
            quarters.for_each(|it| _ = free.remove(&it));
            self.give_back(Tile { level: level - 1, index: index / 4 });
        }
    }

    fn across(&self) -> u32 {
        ((self.count as f32).sqrt().ceil() as u32).max(1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_never_overlap_and_join_again_when_they_are_given_back() {
        let (mut tiles, mut taken, mut random) =
            (Tiles::new(5, 384), Vec::new(), fastrand::Rng::with_seed(1));
        assert_eq!(tiles.coarsest_level(), 3);
        for _ in 0..2000 {
            if random.u32(..3) == 0 && !taken.is_empty() {
                tiles.give_back(taken.swap_remove(random.usize(..taken.len())));
            } else if let Some(tile) = tiles.take(random.u32(..4)) {
                let ends = |it| (tiles.corner(it), tiles.corner(it) + tiles.edge(it));
                let (low, high) = ends(tile);
                assert!(high.cmple(tiles.size()).all());
                assert!(
                    taken
                        .iter()
                        .map(|&it| ends(it))
                        .all(|other| high.cmple(other.0).any() || other.1.cmple(low).any())
                );
                taken.push(tile);
            }
        }
        taken.into_iter().for_each(|tile| tiles.give_back(tile));
        assert_eq!(std::iter::from_fn(|| tiles.take(0)).count(), 5);
    }
}
