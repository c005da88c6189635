//! Derivatives by differences, with each variable's step fitted to the function and its noise.

use super::functions::Part;
use super::gate::Run;
use super::noise;
use super::stencil::{Scheme, Site, Stencil};
use super::steps::{CENTRAL_STEP, FORWARD_STEP, Lengths, Observation, StepOptions, better_step};
use crate::error::{Error, Result};
use crate::linalg::colouring::independent_groups;
use crate::linalg::memory;
use crate::linalg::sparse::{ColumnBuilder, Columns, SparseMatrix};
use crate::linalg::vector::{max_abs, uneven};
use crate::model::program::Bounds;

/// Steps that one group may try for one derivative.
const MOST_TRIES: usize = 6;
/// A first forward difference below this multiple of the noise is drowned.
const DROWNED: f64 = 1e4;
/// A variable beyond this may be mostly offset, so that a step relative to it is far too long.
const LARGE_VARIABLE: f64 = 1e3;
/// A first forward difference beyond this fraction of the value suggests the same.
const WILD: f64 = 1e-4;
/// One try shortens a step by at most this factor, since a step that long says little about the curvature.
const MOST_SHORTENING: f64 = 1e-3;
/// A second difference of this multiple of the assumed noise may be noise itself.
const SUSPECT_BEND: f64 = 1e7;
/// Measured noise above this fraction of the function's size is the function's own shape.
const LOUDEST_NOISE: f64 = 0.03;
/// Curvature that grows by this factor as the step shrinks is that of a kink.
const KINK_GROWTH: f64 = 3.0;

/// The columns that are shifted together, with the rows that each may change.
pub struct Plan {
    pattern: Option<SparseMatrix>,
    groups: Vec<Vec<usize>>,
}

/// The derivatives in one variable, as (output, slope, curvature).
#[derive(Clone, Default)]
struct Column {
    entries: Vec<(usize, f64, f64)>,
    step: f64,
    is_at_kink: bool,
}

pub struct Estimate {
    pub jacobian: SparseMatrix,
    /// How far each entry may be off, and the magnitude of its derivative in its own variable where
    /// that stands clear of the noise. They follow the Jacobian's pattern.
    pub errors: Vec<f64>,
    pub curvatures: Vec<f64>,
}

impl Plan {
    /// Fixed variables cannot be shifted; their columns stay empty.
    pub fn new(pattern: Option<&SparseMatrix>, bounds: &Bounds) -> Self {
        let movable = (0..bounds.len()).filter(|&j| !bounds.is_fixed(j));
        let pattern = pattern.map(SparseMatrix::to_csc);
        let groups = match &pattern {
            Some(pattern) if pattern.width() == bounds.len() => independent_groups(pattern, movable),
            _ => movable.map(|j| vec![j]).collect(),
        };
        Self { pattern, groups }
    }

    pub fn check_fit(&self, of: Part, rows: usize, columns: usize) -> Result<()> {
        match self.pattern.as_ref().map(SparseMatrix::shape).filter(|&shape| shape != (rows, columns)) {
            Some((height, width)) => Err(Error::Size(format!(
                "{} has a {rows}x{columns} derivative, but its pattern is {height}x{width}.",
                of.describe()
            ))),
            None => Ok(()),
        }
    }

    /// The Jacobian from steps that are the usual fractions of the sizes. None if the function is
    /// undefined on both sides.
    pub fn estimate(&self, site: &mut Site, lengths: &[Lengths], scheme: Scheme) -> Run<Option<Estimate>> {
        let mut steps: Vec<f64> =
            lengths.iter().map(|lengths| relative_step(scheme) * lengths.size).collect();
        let columns = self.columns(site, &mut steps, scheme)?;
        Ok(columns.map(|columns| assemble(&columns, &rounding(site, &columns), lengths, scheme)))
    }

    fn columns(&self, site: &mut Site, steps: &mut [f64], scheme: Scheme) -> Run<Option<Vec<Column>>> {
        let (mut columns, mut entries) = (vec![Column::default(); site.x.len()], 0usize);
        for group in &self.groups {
            // The function may be defined only in a narrow range.
            let mut tries = 0;
            while !self.fill(site, group, steps, scheme, &mut columns)? {
                tries += 1;
                group.iter().for_each(|&j| steps[j] *= 1e-3);
                if tries == 3 || group.iter().any(|&j| site.x[j] + steps[j] == site.x[j]) {
                    return Ok(None);
                }
            }
            let before = entries;
            entries += group.iter().map(|&j| columns[j].entries.len()).sum::<usize>();
            if entries.leading_zeros() < before.leading_zeros() {
                memory::require(100.0 * entries as f64, || {
                    format!("A differenced derivative with over {entries} entries")
                })?;
            }
        }
        Ok(Some(columns))
    }

    /// Computes one group's columns. False if the function is undefined on both sides.
    fn fill(
        &self,
        site: &mut Site,
        group: &[usize],
        steps: &[f64],
        scheme: Scheme,
        columns: &mut [Column],
    ) -> Run<bool> {
        let Some(stencil) = Stencil::sample(site, group, steps, scheme)? else { return Ok(false) };
        let base = site.base;
        for (k, &j) in group.iter().enumerate() {
            let entry = |i: usize| {
                let (slope, curvature) = stencil.derivatives(k, i, base[i]);
                (i, slope, curvature)
            };
            let entries = match &self.pattern {
                Some(pattern) => pattern.column(j).0.iter().copied().map(entry).collect(),
                None => (0..base.len())
                    .map(entry)
                    .filter(|e| e.1 != 0.0 || e.2 != 0.0 || base.len() == 1)
                    .collect(),
            };
            columns[j] = Column { entries, step: stencil.step(k), is_at_kink: false };
        }
        Ok(true)
    }
}

impl Column {
    fn is_flat(&self) -> bool {
        self.entries.iter().all(|&(_, slope, curvature)| slope == 0.0 && curvature == 0.0)
    }

    /// The magnitude of a curvature, less what noise may have contributed.
    fn clear(&self, curvature: f64, noise: f64) -> f64 {
        (curvature.abs() - 8.0 * noise / (self.step * self.step)).max(0.0)
    }

    fn largest_curvature(&self, noise: &[f64]) -> f64 {
        self.entries.iter().map(|&(i, _, curvature)| self.clear(curvature, noise[i])).fold(0.0, f64::max)
    }
}

fn relative_step(scheme: Scheme) -> f64 {
    if scheme == Scheme::Central { CENTRAL_STEP } else { FORWARD_STEP }
}

/// The rounding error of each output, from the size of its value and of its linear terms.
fn rounding(site: &Site, columns: &[Column]) -> Vec<f64> {
    let mut sizes: Vec<f64> = site.base.iter().map(|value| value.abs()).collect();
    for (column, x) in columns.iter().zip(site.x) {
        let trusted =
            column.entries.iter().filter(|(_, slope, curvature)| curvature.abs() * column.step < slope.abs());
        trusted.for_each(|&(i, slope, _)| sizes[i] += (slope * x).abs());
    }
    sizes.iter().map(|size| (f64::EPSILON * size).max(f64::MIN_POSITIVE)).collect()
}

fn assemble(columns: &[Column], noise: &[f64], lengths: &[Lengths], scheme: Scheme) -> Estimate {
    let (mut jacobian, mut errors, mut curvatures) =
        (ColumnBuilder::new(noise.len()), Vec::new(), Vec::new());
    for (column @ Column { entries, step, is_at_kink }, lengths) in columns.iter().zip(lengths) {
        jacobian.push_column(entries.iter().map(|&(i, slope, _)| (i, slope)));
        for &(i, _, curvature) in entries {
            let blur = if scheme == Scheme::Complex || *step == 0.0 { 0.0 } else { 2.0 * noise[i] / step };
            let clear = column.clear(curvature, noise[i]);
            // The third derivative is guessed from the second. At a kink the slope itself is in doubt.
            let doubt = if *is_at_kink { 1.0 } else { (step / lengths.extent).min(0.01) };
            errors.push(blur + clear * step * doubt);
            curvatures.push(if *is_at_kink { 0.0 } else { clear });
        }
    }
    Estimate { jacobian: jacobian.finish(), errors, curvatures }
}

/// The differences of one of the user's functions, with what they have learnt about it.
pub struct Differences {
    pub plan: Plan,
    options: StepOptions,
    /// Each variable's fitted step over the usual one.
    factors: Vec<f64>,
    /// The values at the start.
    first: Vec<f64>,
    /// The noise of each output, or empty before it is measured.
    noise: Vec<f64>,
    /// The largest ratio of that noise to rounding.
    pub loudness: f64,
}

/// One estimate in the making.
struct Work<'w, 'a, 'p> {
    site: &'w mut Site<'a, 'p>,
    lengths: &'w [Lengths],
    steps: Vec<f64>,
    columns: Vec<Column>,
    noise: Vec<f64>,
}

impl Differences {
    pub fn new(plan: Plan, options: StepOptions, variables: usize) -> Self {
        Self {
            plan,
            options,
            factors: vec![1.0; variables],
            first: Vec::new(),
            noise: Vec::new(),
            loudness: 0.0,
        }
    }

    pub fn noise(&self) -> f64 {
        max_abs(&self.noise)
    }

    fn steps(&self, x: &[f64], lengths: &[Lengths], scheme: Scheme) -> Vec<f64> {
        // A short central step is found anew each time, since only the way down to it tells a kink from a bend.
        let factor = |j: usize| {
            if scheme == Scheme::Central {
                self.factors[j].max(lengths[j].mean() / lengths[j].size)
            } else {
                self.factors[j]
            }
        };
        let own = |j: usize| relative_step(scheme) * factor(j) * lengths[j].size;
        (0..x.len()).map(|j| self.options.step(j, x[j], scheme, own(j))).collect()
    }

    /// Central steps are fitted at every point, and forward ones where they are in doubt at the start.
    /// None if the function is undefined on both sides.
    pub fn estimate(
        &mut self,
        site: &mut Site,
        lengths: &[Lengths],
        scheme: Scheme,
    ) -> Run<Option<Estimate>> {
        let is_first = self.first.is_empty();
        if is_first {
            self.first = site.base.to_vec();
        }
        let mut steps = self.steps(site.x, lengths, scheme);
        let Some(columns) = self.plan.columns(site, &mut steps, scheme)? else { return Ok(None) };
        let mut work = Work { noise: self.noise_at(site, &columns), site, lengths, steps, columns };
        if !self.options.is_given(scheme)
            && (scheme == Scheme::Central || (scheme == Scheme::Forward && is_first))
        {
            let is_absent = self.absent_variables(&mut work)?;
            // A step that is far too long overstates the noise, so those are mended before any is lengthened.
            let mut is_central = vec![scheme == Scheme::Central; self.plan.groups.len()];
            for may_lengthen in [false, true] {
                for (k, is_central) in is_central.iter_mut().enumerate() {
                    let group: Vec<usize> =
                        self.plan.groups[k].iter().copied().filter(|&j| !is_absent[j]).collect();
                    *is_central =
                        *is_central || self.resample_if_in_doubt(&mut work, &group, may_lengthen)?;
                    if *is_central {
                        self.fit(&mut work, &group, may_lengthen)?;
                    }
                }
            }
        }
        Ok(Some(assemble(&work.columns, &work.noise, lengths, scheme)))
    }

    /// A function that has fallen to zero may still carry the rounding of the terms that cancelled.
    fn noise_at(&self, site: &Site, columns: &[Column]) -> Vec<f64> {
        let of_output = |(i, rounding): (usize, f64)| {
            (rounding + f64::EPSILON * self.change(site, i)).max(self.noise.get(i).copied().unwrap_or(0.0))
        };
        rounding(site, columns).into_iter().enumerate().map(of_output).collect()
    }

    fn change(&self, site: &Site, i: usize) -> f64 {
        (site.base[i] - self.first[i]).abs().min(1.0)
    }

    /// Variables without any difference take their longest step together. If the function does not
    /// notice that either, it does not depend on them.
    fn absent_variables(&self, work: &mut Work) -> Run<Vec<bool>> {
        let Work { site, lengths, columns, .. } = work;
        let flat: Vec<usize> =
            self.plan.groups.concat().into_iter().filter(|&j| columns[j].is_flat()).collect();
        let mut is_absent = vec![false; columns.len()];
        let longest = |j: usize| self.options.limited(site.x[j], lengths[j].longest_step() * uneven(j));
        let steps: Vec<f64> = (0..columns.len()).map(longest).collect();
        if !flat.is_empty()
            && let Some(stencil) = Stencil::sample(site, &flat, &steps, Scheme::Forward)?
            && (0..site.base.len()).all(|i| stencil.derivatives(0, i, site.base[i]).0 == 0.0)
        {
            flat.iter().for_each(|&j| (is_absent[j], columns[j].step) = (true, steps[j]));
        }
        Ok(is_absent)
    }

    /// True if forward differences were replaced by central ones.
    fn resample_if_in_doubt(&self, work: &mut Work, group: &[usize], may_lengthen: bool) -> Run<bool> {
        let is_in_doubt = |&j: &usize| {
            let Column { entries, step, .. } = &work.columns[j];
            let is_drowned =
                |&(i, slope, _): &(usize, f64, f64)| slope.abs() * step < DROWNED * work.noise[i];
            let is_wild =
                |&(i, slope, _): &(usize, f64, f64)| slope.abs() * step > WILD * work.site.base[i].abs();
            match may_lengthen {
                true => entries.iter().all(is_drowned),
                false => {
                    work.lengths[j].size > LARGE_VARIABLE
                        || entries.iter().any(|entry| {
                            is_wild(entry) && work.site.base.len() == 1 && work.site.base[0] != 0.0
                        })
                }
            }
        };
        if !group.iter().any(is_in_doubt) {
            return Ok(false);
        }
        group.iter().for_each(|&j| {
            work.steps[j] = self.options.limited(work.site.x[j], CENTRAL_STEP * work.lengths[j].mean())
        });
        self.resample(work, group)
    }

    /// The noise follows, since a step that is far too long overstates the slopes.
    fn resample(&self, work: &mut Work, group: &[usize]) -> Run<bool> {
        let is_defined = self.plan.fill(work.site, group, &work.steps, Scheme::Central, &mut work.columns)?;
        work.noise = self.noise_at(work.site, &work.columns);
        Ok(is_defined)
    }

    fn observations(&self, work: &Work, j: usize) -> Vec<Observation> {
        let seen = work.columns[j].entries.iter().filter(|entry| entry.1 != 0.0 || entry.2 != 0.0);
        seen.map(|&(i, slope, curvature)| Observation {
            slope: slope.abs(),
            curvature: curvature.abs(),
            noise: work.noise[i],
            change: self.change(work.site, i),
        })
        .collect()
    }

    /// Changes the central steps of a group until none could be much better.
    fn fit(&mut self, work: &mut Work, group: &[usize], may_lengthen: bool) -> Run<()> {
        for _ in 0..MOST_TRIES {
            let mut proposals = self.proposals(work, group, may_lengthen);
            if self.noise.is_empty() && proposals.iter().any(|&(j, _)| self.hints_at_noise(work, j)) {
                self.measure_noise(work.site, work.lengths)?;
                work.noise = self.noise_at(work.site, &work.columns);
                proposals = self.proposals(work, group, may_lengthen);
            }
            let before: Vec<Column> = proposals.iter().map(|&(j, _)| work.columns[j].clone()).collect();
            proposals.iter().for_each(|&(j, step)| work.steps[j] = step);
            let changed: Vec<usize> = proposals.iter().map(|&(j, _)| j).collect();
            if changed.is_empty() || !self.resample(work, &changed)? {
                break;
            }
            for (&j, old) in changed.iter().zip(before) {
                let (new, noise) = (&mut work.columns[j], &work.noise);
                new.is_at_kink = new.step < old.step
                    && new.largest_curvature(noise) > KINK_GROWTH * old.largest_curvature(noise);
            }
        }
        for &j in group.iter().filter(|&&j| !work.columns[j].is_at_kink && !work.columns[j].is_flat()) {
            self.factors[j] = work.steps[j] / (CENTRAL_STEP * work.lengths[j].size);
        }
        Ok(())
    }

    fn proposals(&self, work: &Work, group: &[usize], may_lengthen: bool) -> Vec<(usize, f64)> {
        let proposal = |&j: &usize| {
            let Column { step, is_at_kink, .. } = work.columns[j];
            if is_at_kink && may_lengthen {
                return None;
            }
            let better = better_step(step, work.lengths[j], &self.observations(work, j));
            let wanted = self.options.limited(
                work.site.x[j],
                better.or(is_at_kink.then_some(0.2 * step))?.max(MOST_SHORTENING * step),
            );
            // Bounds may have cut the step short already.
            (wanted < 0.5 * step || (may_lengthen && wanted > 2.0 * work.steps[j])).then_some((j, wanted))
        };
        group.iter().filter_map(proposal).collect()
    }

    /// A function that is rounded or tabulated shows no difference, or else a large second one.
    fn hints_at_noise(&self, work: &Work, j: usize) -> bool {
        let column = &work.columns[j];
        column.is_flat()
            || self.observations(work, j).iter().any(|seen| seen.bend(column.step) > SUSPECT_BEND)
    }

    /// True if the noise differs tenfold from what the steps were fitted to.
    pub fn measure_noise(&mut self, site: &mut Site, lengths: &[Lengths]) -> Run<bool> {
        let step = |j: usize| CENTRAL_STEP * lengths[j].extent.min(self.factors[j] * lengths[j].size);
        let steps: Vec<f64> = (0..lengths.len()).map(|j| self.options.limited(site.x[j], step(j))).collect();
        let (levels, mut has_changed) = (noise::measure(site, &steps)?, false);
        self.noise.resize(levels.len(), 0.0);
        self.loudness = 0.0;
        for (i, level) in levels.into_iter().enumerate() {
            let size =
                site.base[i].abs() + self.first.get(i).map_or(0.0, |first| (site.base[i] - first).abs());
            let rounding = (f64::EPSILON * size).max(f64::MIN_POSITIVE);
            if level > 0.0 && level <= LOUDEST_NOISE * size {
                has_changed |=
                    !(0.1..10.0).contains(&((2.0 * level).max(rounding) / self.noise[i].max(rounding)));
                self.noise[i] = 2.0 * level;
            }
            self.loudness = self.loudness.max(self.noise[i] / rounding);
        }
        Ok(has_changed)
    }
}
