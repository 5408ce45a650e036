//! Prefix sums, for each shift, of what shifting the jobs between a swap's ends does to W at least.

use crate::solvers::objective::Objective;

/// Shifts are grouped so that a row has at most this many columns. The paper's durations need no grouping.
const MAX_COLUMNS: i64 = 256;

pub(super) struct ShiftTable {
    /// The longest duration minus the shortest, in steps.
    spread: i64,
    /// A column covers 2^`grouping` shifts.
    grouping: u32,
    columns: usize,
    /// Row r sums the first r sensitive jobs.
    sums: Vec<f64>,
    /// The positions whose late chance some shift changes.
    sensitive: Vec<usize>,
    /// How many of those lie before each position, and before the end.
    rank: Vec<usize>,
    chances: Vec<f64>,
}

impl ShiftTable {
    pub fn new(objective: &Objective<'_>) -> Self {
        let steps = || objective.model.jobs().iter().map(|job| job.steps);
        let spread = steps().max().unwrap_or(0) - steps().min().unwrap_or(0);
        let grouping = (0..)
            .find(|grouping| (2 * spread) >> grouping < MAX_COLUMNS)
            .unwrap_or(0);
        let columns = ((2 * spread) >> grouping) as usize + 1;
        Self {
            spread,
            grouping,
            columns,
            sums: vec![0.0; columns],
            sensitive: vec![],
            rank: vec![],
            chances: vec![],
        }
    }

    #[inline(always)]
    pub fn rebuild(&mut self, objective: &Objective<'_>) {
        let model = objective.model;
        self.sensitive.clear();
        self.rank.clear();
        self.sums.truncate(self.columns);
        for (position, one) in objective.placed.iter().enumerate() {
            self.rank.push(self.sensitive.len());
            let job = &model.jobs()[one.job];
            if one.end + self.spread <= job.safe
                || (one.end - self.spread).max(job.steps) >= job.lost
            {
                continue;
            }
            self.sensitive.push(position);
            let (share, earliest, grouping) = (
                objective.share(position),
                one.end - self.spread,
                self.grouping,
            );
            self.chances.clear();
            self.chances.extend(
                (0..=self.columns as i64)
                    .map(|column| model.late(one.job, earliest + (column << grouping))),
            );
            let row = self.sums.len();
            self.sums.extend_from_within(row - self.columns..);
            let cells = self.sums[row..]
                .iter_mut()
                .zip(self.chances.iter().zip(&self.chances[1..]));
            if grouping == 0 {
                cells.for_each(|(sum, (&late, _))| *sum += share.at(late));
            } else {
                cells.for_each(|(sum, (&low, &high))| *sum += share.over(low, high));
            }
        }
        self.rank.push(self.sensitive.len());
    }

    /// The bound for the jobs strictly between positions `first` < `last`.
    #[inline(always)]
    pub fn bound(&self, first: usize, last: usize, shift: i64) -> f64 {
        self.bounds_after(first)(last, shift)
    }

    /// [`Self::bound`] as a function of `last` and the shift.
    #[inline(always)]
    pub fn bounds_after(&self, first: usize) -> impl Fn(usize, i64) -> f64 {
        let (sums, rank, columns, spread, grouping) = (
            &self.sums[..],
            &self.rank[..],
            self.columns,
            self.spread,
            self.grouping,
        );
        let before = &sums[rank[first + 1] * columns..];
        move |last, shift| {
            let column = ((shift + spread) >> grouping) as usize;
            sums[rank[last] * columns + column] - before[column]
        }
    }

    pub fn sensitive_between(&self, first: usize, last: usize) -> &[usize] {
        &self.sensitive[self.rank[first + 1]..self.rank[last]]
    }
}
