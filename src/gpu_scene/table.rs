//! An array that mirrors one on the GPU, and remembers which rows the GPU has yet to see.

use std::ops::Deref;

#[derive(Default)]
pub struct Table<T> {
    rows: Vec<T>,
    changed: Vec<u32>,
    is_changed: Vec<bool>,
}

impl<T: Default + Clone> Table<T> {
    pub fn edit(&mut self, row: u32) -> &mut T {
        if !std::mem::replace(&mut self.is_changed[row as usize], true) {
            self.changed.push(row);
        }
        &mut self.rows[row as usize]
    }

    /// Sets a row, and grows the table to hold it.
    pub fn set(&mut self, row: u32, value: T) {
        if row as usize >= self.rows.len() {
            self.resize(row as usize + 1);
        }
        *self.edit(row) = value;
    }

    /// Puts others in place of all but the first rows.
    pub fn replace_from(&mut self, first: usize, rows: Vec<T>) {
        self.resize(first + rows.len());
        (first as u32..).zip(rows).for_each(|(index, row)| *self.edit(index) = row);
    }

    pub fn resize(&mut self, len: usize) {
        let before = self.rows.len();
        if len < before {
            self.changed.retain(|&row| (row as usize) < len);
        }
        self.rows.resize(len, T::default());
        self.is_changed.resize(len, true);
        self.changed.extend(before as u32..len as u32);
    }

    /// The rows that have changed since the last frame, each once.
    pub fn changed(&self) -> &[u32] {
        &self.changed
    }

    pub fn mark_sent(&mut self) {
        self.changed.drain(..).for_each(|row| self.is_changed[row as usize] = false);
    }
}

impl<T> From<Vec<T>> for Table<T> {
    fn from(rows: Vec<T>) -> Self {
        Self { changed: (0..rows.len() as u32).collect(), is_changed: vec![true; rows.len()], rows }
    }
}

impl<T> Deref for Table<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.rows
    }
}
