//! Prefix sums that bound, in O(1), how a swap changes the objective through the jobs that it shifts in time.

use crate::solvers::late_weight::blended_cost::BlendedCost;

/// The maximum number of columns in the table. If there are more distinct shifts, several share a column.
const MAX_COLUMNS: i64 = 256;

pub(super) struct ShiftTable {
    /// The longest duration minus the shortest, in time steps, which is the largest possible shift.
    spread: i64,
    /// The base-2 logarithm of the number of shifts that share a column.
    grouping: u32,
    columns: usize,
    /// The table of prefix sums, row by row. Row r sums the bounds of the first r sensitive jobs.
    sums: Vec<f64>,
    /// The positions of the jobs whose probability of being late can change under some shift.
    sensitive: Vec<usize>,
    /// For each position and for the end, the number of sensitive jobs before it.
    rank: Vec<usize>,
    /// A buffer for one job's probability of being late at each column boundary.
    chances: Vec<f64>,
}

impl ShiftTable {
    pub fn new(cost: &BlendedCost<'_>) -> Self {
        let steps = || cost.model.jobs().iter().map(|job| job.steps);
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
            sensitive: Vec::new(),
            rank: Vec::new(),
            chances: vec![0.0; columns + 1],
        }
    }

    #[inline(always)]
    pub fn rebuild(&mut self, cost: &BlendedCost<'_>) {
        self.sensitive.clear();
        self.rank.clear();

        for (position, placed) in cost.placed.iter().enumerate() {
            self.rank.push(self.sensitive.len());
            let job = &cost.model.jobs()[placed.job];
            let stays_on_time = placed.end + self.spread <= job.safe;
            let stays_late = (placed.end - self.spread).max(job.steps) >= job.lost;
            if !stays_on_time && !stays_late {
                self.add_row(cost, position);
            }
        }
        self.rank.push(self.sensitive.len());
    }

    #[inline(always)]
    fn add_row(&mut self, cost: &BlendedCost<'_>, position: usize) {
        let placed = cost.placed[position];
        let earliest = placed.end - self.spread;
        cost.model
            .late_chances(placed.job, earliest, 1 << self.grouping, &mut self.chances);

        self.sensitive.push(position);
        let row_start = self.sensitive.len() * self.columns;
        if self.sums.len() == row_start {
            self.sums.resize(row_start + self.columns, 0.0);
        }
        let (earlier, row) = self.sums.split_at_mut(row_start);
        let cells = row.iter_mut().zip(&earlier[row_start - self.columns..]);

        let share = cost.share(position);
        if self.grouping == 0 {
            for ((sum, above), &late) in cells.zip(&self.chances) {
                *sum = above + share.at(late);
            }
        } else {
            for ((sum, above), ends) in cells.zip(self.chances.windows(2)) {
                *sum = above + share.over(ends[0], ends[1]);
            }
        }
    }

    /// Returns a lower bound on the objective's change if the jobs strictly between `first` and `last` move by `shift`.
    #[inline(always)]
    pub fn bound(&self, first: usize, last: usize, shift: i64) -> f64 {
        self.bounds_after(first)(last, shift)
    }

    /// Returns [`Self::bound`] for a fixed `first`, as a function of `last` and the shift.
    #[inline(always)]
    pub fn bounds_after(&self, first: usize) -> impl Fn(usize, i64) -> f64 {
        let Self {
            columns,
            spread,
            grouping,
            ..
        } = *self;
        let sums = &self.sums[..];
        let rank = &self.rank[..];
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
