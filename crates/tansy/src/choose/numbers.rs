//! The choice for values of two bytes or more.
//!
//! Each transform is judged by what its result would cost as bins, with or without the best
//! difference. The parts of the one that wins are then judged afresh.

use alloc::vec::Vec;
use core::num::NonZeroU8;

use tansy_numbers::{Bins, Runs, Scale, Width, dictionary, floats::Rotation};

use super::choice::{Choice, Floats, Hints};
use super::cost::{BIT, Cost, Coverage, information, log2, saves};
use super::sample::{Judge, center, gather, places};
use super::trial::{Pair, Spare, difference_cost};
use crate::Backend;

/// Each step takes time, and must save one part in so many.
const GAIN: u64 = 50;
const RUNS_GAIN: u64 = 8;
const DICTIONARY_GAIN: u64 = 16;
/// What a further node and its table take, about.
const NODE_COST: Cost = 96 * BIT;

/// Working memory.
#[derive(Debug, Default)]
pub(super) struct Samples {
    places: Vec<usize>,
    /// The sampled values, and beside each its best predictor.
    pair: Pair,
    /// The same, without the values that runs would leave out.
    literals: Pair,
    sorted: Vec<u64>,
    /// The two values before each.
    befores: [Vec<u64>; 2],
    spare: Spare,
}

/// One list of values that a choice is wanted for.
#[derive(Clone, Copy)]
pub(super) struct List<'a> {
    pub(super) backend: Backend,
    pub(super) width: Width,
    pub(super) hints: Hints,
    pub(super) values: &'a [u8],
}

impl Samples {
    /// The choice, and about how many bytes it takes, from at most `size` values.
    pub(super) fn choose(&mut self, list: List<'_>, size: usize) -> (Choice, usize) {
        let List { backend, width, hints, values } = list;
        let count = values.len() / width.bytes();
        let sampled = (count / 64).max(256).min(size).min(count);
        let coverage = Coverage { sampled: sampled as u64, all: count as u64 };
        let judge = Judge { width, coverage };
        self.places.clear();
        self.places.extend(places(count, sampled));
        gather(width, values, self.places.iter().copied(), &mut self.pair[0]);
        self.sorted.clone_from(&self.pair[0]);
        self.sorted.sort_unstable();

        let (planes, rotation) = self.planes(list, judge);
        let direct = planes.min(judge.spread(&self.pair[0]));
        let differences = self.differences(list, judge);
        let (commonest, distinct) = commonest_and_distinct(&self.sorted);
        // Each is charged for its time as well, by one part in `gain`.
        let mut best = (direct, None);
        let offer = |best: &mut (Cost, _), offer: Option<(Cost, Choice)>, gain: u64| {
            let Some((cost, choice)) = offer else { return };
            let cost = cost + cost / gain + coverage.share(NODE_COST);
            *best = if cost < best.0 { (cost, Some(choice)) } else { *best };
        };
        offer(&mut best, differences, GAIN);
        if hints.runs > 0
            && let Some(runs) = self.certain_runs(list, commonest)
        {
            return (Choice::Runs(runs), coverage.bytes(best.0 / 2));
        }

        let mut best_scale = None;
        for scale in self.scales(list) {
            let scaled =
                self.spare.scaled(backend, judge, scale, &self.pair, differences.is_some());
            offer(&mut best, Some((scaled, Choice::Scale(scale))), GAIN);
            best_scale =
                if best.1 == Some(Choice::Scale(scale)) { Some(scale) } else { best_scale };
        }
        let dictionary = self.dictionary(list, judge, differences.is_some(), distinct, best.0);
        offer(&mut best, dictionary, DICTIONARY_GAIN);
        // Planes pay for a common value once in each plane. Bins and dictionaries have already
        // given it a short code, and leave runs only its clustering to gain from.
        let gain =
            if best == (planes, None) && hints.floats != Floats::No { 8 * GAIN } else { RUNS_GAIN };
        for runs in [Runs::Background(commonest), Runs::All].into_iter().filter(|_| hints.runs > 0)
        {
            offer(&mut best, self.runs(list, judge, runs, best_scale), gain);
        }
        let (cost, choice) = match best {
            (cost, Some(choice)) => (cost, choice),
            (_, None) => self.direct(list, judge, planes, rotation),
        };
        (choice, coverage.bytes(cost))
    }

    /// The cost of planes, and the rotation for them.
    fn planes(&mut self, list: List<'_>, judge: Judge) -> (Cost, Option<Rotation>) {
        let plain = judge.planes(&self.pair[0], None);
        // What a rotation gains is too small to be seen in a sample, and nearly certain.
        if list.hints.floats != Floats::No
            && let Some(rotation) = judge.rotation(&self.pair[0], &mut self.spare.differences)
            && let rotated = judge.planes(&self.pair[0], Some(rotation))
            && !saves(plain, rotated, GAIN)
        {
            return (rotated.min(plain), Some(rotation));
        }
        (plain, None)
    }

    /// Bins or planes, with no step before them. Planes are quicker on floats, most of whose bytes
    /// are noise, and bins on integers, whose high planes are nearly empty and cost more than they seem to.
    fn direct(
        &self,
        list: List<'_>,
        judge: Judge,
        planes: Cost,
        rotation: Option<Rotation>,
    ) -> (Cost, Choice) {
        let (List { backend, width, hints, values }, sample) = (list, &self.pair[0]);
        let stride = NonZeroU8::MIN.saturating_add(width.bytes() as u8 - 1);
        let mut best = (planes, Choice::Planes(stride, rotation));
        let to_beat = match hints.floats {
            Floats::No => planes + planes / 256 + judge.coverage.sampled * BIT / 16,
            Floats::Maybe | Floats::Yes => planes - planes / 100,
        };
        // Bins need the true extent, which takes a pass over all values.
        let center = center(width, sample);
        if hints.floats == Floats::No || judge.spread(sample) < planes + planes / GAIN {
            let (cost, bins) =
                judge.bins(sample, center, Bins::extent(backend, width, center, values));
            if cost < to_beat {
                best = (cost, Choice::Bins(bins));
            }
        }
        let stored = judge.coverage.sampled * u64::from(width.bits()) * BIT;
        if best.0 + judge.coverage.share(32 * BIT) < stored {
            best
        } else {
            (stored, Choice::Stored)
        }
    }

    /// The units that are worth trying.
    fn scales(&mut self, list: List<'_>) -> impl Iterator<Item = Scale> + use<> {
        let (
            List { width, hints, values, .. },
            Spare { differences: near, corrections: merged, .. },
        ) = (list, &mut self.spare);
        let has_floats = hints.floats != Floats::No && width >= Width::Four;
        // Neighbours show a step that is far smaller than the gaps in a sample.
        let before = self
            .places
            .iter()
            .step_by(16)
            .filter(|_| has_floats)
            .map(|place| place.saturating_sub(1));
        gather(width, values, before, near);
        near.sort_unstable();
        merged.clear();
        let mut rest = &self.sorted[..];
        for &value in &*near {
            merged.extend_from_slice(
                rest.split_off(..rest.partition_point(|&less| less < value)).unwrap_or_default(),
            );
            merged.push(value);
        }
        merged.extend_from_slice(rest);
        merged.dedup();
        let floats = has_floats.then(|| Scale::guess_for_floats(width, merged));
        let step = hints.step.then(|| Scale::guess_for_integers(width, merged));
        floats.into_iter().flatten().chain(step.flatten())
    }

    /// The best lag, on ordered bits where that is better. It leaves the predictors in `pair`.
    fn differences(&mut self, list: List<'_>, judge: Judge) -> Option<(Cost, Choice)> {
        let List { backend, width, hints, values } = list;
        let has_negatives = self.sorted.last().is_some_and(|&last| width.signed(last) < 0);
        let may_order = hints.floats != Floats::No && has_negatives;
        let mut best: Option<(Cost, Choice)> = None;
        for lag in hints.lags(values.len() / width.bytes()) {
            // The first values have no predictor, and take the one after them instead.
            let place = |&place: &usize| place.checked_sub(lag.get()).unwrap_or(place + lag.get());
            gather(width, values, self.places.iter().map(place), &mut self.befores[0]);
            let pair = [&self.pair[0][..], &self.befores[0]];
            let plain = (hints.floats != Floats::Yes || !may_order).then(|| {
                (
                    difference_cost(judge, pair, &mut self.spare.differences),
                    Choice::Differences(lag),
                )
            });
            let ordered =
                may_order.then(|| (self.spare.ordered(backend, judge, pair), Choice::Order));
            for (cost, choice) in plain.into_iter().chain(ordered) {
                if best.is_none_or(|best| cost < best.0) {
                    best = Some((cost, choice));
                    self.pair[1].clone_from(&self.befores[0]);
                }
            }
        }
        best
    }

    /// `distinct` is how many of the sample's values occur at all, once and twice.
    fn dictionary(
        &mut self,
        list: List<'_>,
        judge: Judge,
        has_lag: bool,
        distinct: [u64; 3],
        to_beat: Cost,
    ) -> Option<(Cost, Choice)> {
        let ([seen, once, twice], Coverage { sampled, all }) = (distinct, judge.coverage);
        let center = center(list.width, &self.sorted);
        let is_narrow = self
            .sorted
            .iter()
            .all(|value| list.width.signed(value.wrapping_sub(center)).unsigned_abs() < 128);
        // Chao's estimate of the values that the sample missed.
        let entries =
            seen + once * once.saturating_sub(1) / (2 * twice + 2) * (all - sampled) / all;
        if !list.hints.dictionary
            || is_narrow
            || entries > (all / 3).min(dictionary::MAX_ENTRIES as u64 / 2)
        {
            return None;
        }
        let finer = log2(entries).saturating_sub(log2(seen));
        let Spare { mapped, differences, corrections: distinct, .. } = &mut self.spare;
        distinct.clone_from(&self.sorted);
        distinct.dedup();
        let gaps = difference_cost(judge, [&distinct[1..], distinct], differences) / seen;

        // By frequency: the sample's own information, and for each value seen once, which one it is.
        let counts = self.sorted.chunk_by(PartialEq::eq).map(|run| run.len() as u64);
        let unseen = once * (log2(entries - seen + once).saturating_sub(log2(once)) + BIT);
        let entry = gaps.saturating_sub(finer) + log2(entries);
        let mut best = (
            information(counts) + unseen + (seen - once) * BIT,
            entry,
            dictionary::Order::Frequency,
        );
        let mut by_value = if entries <= 256 { best.0 } else { Cost::MAX };
        if has_lag {
            for (ranks, values) in mapped.iter_mut().zip(&self.pair) {
                ranks.clear();
                ranks.extend(
                    values
                        .iter()
                        .map(|value| distinct.partition_point(|entry| entry < value) as u64),
                );
            }
            let changes =
                self.pair[0].iter().zip(&self.pair[1]).filter(|(a, b)| a != b).count() as u64;
            by_value = by_value.min(
                difference_cost(judge, [&mapped[0], &mapped[1]], differences) + changes * finer,
            );
        }
        let total = |(indices, entry, _): (Cost, Cost, _)| {
            indices.saturating_add(judge.coverage.share(entries * entry))
        };
        best = core::cmp::min_by_key(
            (by_value, gaps.saturating_sub(finer) + BIT, dictionary::Order::Value),
            best,
            |&option| total(option),
        );
        let affordable = to_beat.checked_sub(best.0)? / judge.coverage.share(best.1).max(1);
        Some((
            total(best),
            Choice::Dictionary(
                best.2,
                affordable.min(16 * entries + 256).min(dictionary::MAX_ENTRIES as u64) as usize,
            ),
        ))
    }

    /// Where nearly all values repeat, runs always pay, and only a full count can tell which kind.
    fn certain_runs(&mut self, list: List<'_>, commonest: u64) -> Option<Runs> {
        for (back, befores) in (1..).zip(&mut self.befores) {
            gather(
                list.width,
                list.values,
                self.places.iter().map(|place| place.saturating_sub(back)),
                befores,
            );
        }
        let changes = self.pair[0].iter().zip(&self.befores[0]).filter(|(a, b)| a != b).count();
        let literals = |runs: &Runs| runs.room(list.backend, list.width, list.values).literals;
        // Floats that differ from a common value are far from it, which suits neither bins nor planes.
        let others = self.pair[0].iter().filter(|&&value| value != commonest).count();
        let is_sparse_floats = list.hints.floats != Floats::No && others < self.places.len() / 4;
        let is_certain = is_sparse_floats || changes < self.places.len() / 32;
        let kinds = is_certain.then_some([Runs::Background(commonest), Runs::All])?;
        kinds.into_iter().min_by_key(literals)
    }

    /// It needs the `befores` that `certain_runs` leaves.
    fn runs(
        &mut self,
        list: List<'_>,
        judge: Judge,
        runs: Runs,
        scale: Option<Scale>,
    ) -> Option<(Cost, Choice)> {
        let is_literal = |value: u64, before: u64| match runs {
            Runs::Background(background) => value != background,
            Runs::All | Runs::Listed(_) => value != before,
        };
        // By whether the value before is a literal, and then whether this one is.
        let mut marks = [[0; 2]; 2];
        self.literals.iter_mut().for_each(Vec::clear);
        for ((&value, &before), &earlier) in
            self.pair[0].iter().zip(&self.befores[0]).zip(&self.befores[1])
        {
            let (is, was) = (is_literal(value, before), is_literal(before, earlier));
            marks[usize::from(was)][usize::from(is)] += 1;
            if is && (was || runs == Runs::All) {
                self.literals[0].push(value);
                self.literals[1].push(before);
            }
        }
        let (literals, left_out) = (marks[0][1] + marks[1][1], marks[0][0] + marks[1][0]);
        if left_out < (judge.coverage.sampled / 128).max(4) {
            return None;
        }
        // Literals that follow a gap have no known predictor, and are taken to cost as the others do.
        if self.literals[0].len() < 16 {
            self.literals[0].clear();
            self.literals[0].extend(
                self.pair[0]
                    .iter()
                    .zip(&self.befores[0])
                    .filter(|&(&a, &b)| is_literal(a, b))
                    .map(|(&a, _)| a),
            );
        }
        let (sample, has_lag) = (
            &self.literals[0],
            list.hints.differences > 0 && self.literals[0].len() == self.literals[1].len(),
        );
        let mut cost = judge.planes(sample, None).min(judge.spread(sample));
        if has_lag {
            let pair = [&sample[..], &self.literals[1]];
            cost = cost.min(match list.hints.floats {
                Floats::No => difference_cost(judge, pair, &mut self.spare.differences),
                Floats::Maybe | Floats::Yes => self.spare.ordered(list.backend, judge, pair),
            });
        }
        if let Some(scale) = scale {
            cost = cost.min(self.spare.scaled(list.backend, judge, scale, &self.literals, has_lag));
        }
        let cost = cost * literals / sample.len().max(1) as u64
            + marks.map(information).iter().sum::<Cost>();
        Some((cost, Choice::Runs(runs)))
    }
}

/// The commonest value of a sorted sample, and how many values occur at all, once and twice.
fn commonest_and_distinct(sorted: &[u64]) -> (u64, [u64; 3]) {
    let (mut commonest, mut distinct): (&[u64], _) = (&[], [0; 3]);
    for run in sorted.chunk_by(PartialEq::eq) {
        commonest = if run.len() > commonest.len() { run } else { commonest };
        distinct = [
            distinct[0] + 1,
            distinct[1] + u64::from(run.len() == 1),
            distinct[2] + u64::from(run.len() == 2),
        ];
    }
    (commonest.first().copied().unwrap_or(0), distinct)
}
