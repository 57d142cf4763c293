//! The marks on memory: a bit for each bit.

use std::collections::HashMap;
use std::ops::Range;

const PAGE: usize = 4096;

/// The bytes of a `Machine` that hold an operand, or its marks.
pub(super) type Place = Range<usize>;

/// Whether any bit is marked.
#[inline(always)]
pub(super) fn any(marks: &[u8]) -> bool {
    match marks.first_chunk() {
        Some(&word) if marks.len() == 8 => u64::from_ne_bytes(word) != 0,
        _ => marks.iter().fold(0, |all, mark| all | mark) != 0,
    }
}

pub(super) struct MemoryMarks {
    pages: Vec<Box<[u8; PAGE]>>,
    by_number: HashMap<u64, usize>,
    /// Pages that were used lately, by the low bits of their number.
    recent: [(u64, usize); 256],
}

impl Default for MemoryMarks {
    fn default() -> Self {
        Self { pages: Vec::new(), by_number: HashMap::new(), recent: [(u64::MAX, 0); _] }
    }
}

impl MemoryMarks {
    /// The marks from `address` to the end of its page, or `len` of them if that is fewer.
    #[inline(always)]
    fn piece(&mut self, address: u64, len: usize) -> &mut [u8] {
        let (number, at) = (address / PAGE as u64, address as usize % PAGE);
        let recent = &mut self.recent[number as usize % 256];
        if recent.0 != number {
            let index = *self.by_number.entry(number).or_insert_with(|| {
                self.pages.push(Box::new([0; PAGE]));
                self.pages.len() - 1
            });
            *recent = (number, index);
        }
        &mut self.pages[recent.1][at..PAGE.min(at + len)]
    }

    /// Shows `visit` the marks of `len` bytes, piece by piece, with how many came before.
    #[inline(always)]
    fn each_piece(&mut self, address: u64, len: usize, mut visit: impl FnMut(&mut [u8], usize)) {
        let mut done = 0;
        while done < len {
            let piece = self.piece(address.wrapping_add(done as u64), len - done);
            visit(piece, done);
            done += piece.len();
        }
    }

    #[inline]
    pub(super) fn read(&mut self, address: u64, marks: &mut [u8]) {
        self.each_piece(address, marks.len(), |piece, at| {
            marks[at..][..piece.len()].copy_from_slice(piece)
        });
    }

    #[inline]
    pub(super) fn write(&mut self, address: u64, marks: &[u8]) {
        self.each_piece(address, marks.len(), |piece, at| {
            piece.copy_from_slice(&marks[at..][..piece.len()])
        });
    }

    /// Repeats `pattern` over `len` bytes.
    pub(super) fn fill(&mut self, address: u64, len: usize, pattern: &[u8]) {
        self.each_piece(address, len, |piece, at| match pattern {
            [mark] => piece.fill(*mark),
            _ => piece
                .iter_mut()
                .zip(at..)
                .for_each(|(mark, at)| *mark = pattern[at % pattern.len()]),
        });
    }

    /// Drops the marks of a range, which may be far larger than all the memory that has been used.
    pub(super) fn clear(&mut self, range: Range<u64>) {
        if range.end - range.start < (PAGE * self.pages.len()) as u64 {
            return self.fill(range.start, (range.end - range.start) as usize, &[0]);
        }
        for (&number, &index) in &self.by_number {
            let first: u64 = number * PAGE as u64;
            let [start, end] =
                [range.start, range.end].map(|at: u64| at.saturating_sub(first).min(PAGE as u64));
            self.pages[index][start as usize..end as usize].fill(0);
        }
    }

    pub(super) fn any_in(&mut self, range: Range<u64>) -> bool {
        let mut found: bool = false;
        self.each_piece(range.start, (range.end - range.start) as usize, |piece, _| {
            found |= any(piece)
        });
        found
    }

    /// Copies upwards, as REP MOVS does even where the two overlap. Returns whether any was marked.
    pub(super) fn copy(&mut self, to: u64, from: u64, len: usize) -> bool {
        let (mut marks, mut entered) = ([0; 256], false);
        let step = to.wrapping_sub(from).clamp(1, marks.len() as u64) as usize;
        for at in (0..len).step_by(step) {
            let marks = &mut marks[..step.min(len - at)];
            self.read(from + at as u64, marks);
            self.write(to + at as u64, marks);
            entered |= any(marks);
        }
        entered
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_cross_pages_and_an_overlapping_copy_repeats() {
        let (mut memory, mut found) = (MemoryMarks::default(), [9; 8]);
        memory.write(4094, &[1, 2, 3]);
        assert!(memory.copy(4097, 4094, 4) && !memory.copy(1 << 20, 0, 300));
        memory.fill(4094 + 256 * 4096, 5, &[7, 8]);
        memory.read(4094, &mut found);
        assert_eq!(found, [1, 2, 3, 1, 2, 3, 1, 0]);
        memory.read(4093 + 256 * 4096, &mut found);
        assert_eq!(found, [0, 7, 8, 7, 8, 7, 0, 0]);
        memory.clear(4095..4095 + 256 * 4096);
        memory.read(4093 + 256 * 4096, &mut found);
        assert_eq!(found, [0, 0, 8, 7, 8, 7, 0, 0]);
        assert!(memory.any_in(0..4095) && !memory.any_in(4095..1 << 20));
    }
}
