//! Reads a scenario and checks all its runs.

use std::sync::Arc;

use indexmap::IndexSet;

use super::draws::has_random_parts;
use super::recipe::{Base, Recipe, Variant};
use super::request::Request;
use super::resolved::intersect;
use super::runs::{Loaded, Study, Survey};
use super::source::Source;
use super::trace_axes::TraceAxes;
use super::{draws, left_out, mistyped_actors, overridden_parameters, request, resolved, yaml_pitfalls};
use crate::build::{WarningCounts, Warnings};
use crate::compose::{Stages, check_overrides, ready_made};
use crate::keys::ROOT;
use crate::limits::{MAX_RUNS, MAX_STUDY_SNAPSHOTS};
use crate::model::Scenario;
use crate::scenes::Registry;
use crate::vary::Sweep;
use crate::yaml::{Node, Trail, Value};
use vvlc_base::Result;

/// A survey that wants only some runs is also shown so many of the first. So all shards of a study meet every value
/// of a `choice`, and with it the same files and datasets. One of 20 values is missed in 1 of 500,000 studies.
pub const COMMON_DRAWS: usize = 256;

impl Registry {
    /// Reads a scenario and checks all its runs. Each override is `KEY=VALUE`, as for `--set`.
    pub fn load(&self, source: Source, overrides: &[String]) -> Result<Study> {
        self.load_surveyed(source, overrides, ())
    }

    /// Loads, and shows `survey` each scenario on the way. [`Study::survey`] gives it back.
    pub fn load_surveyed(&self, source: Source, overrides: &[String], survey: impl Survey) -> Result<Study> {
        let loaded = load(&source, overrides, self, &survey).map_err(|error| source.blame_encoding(error))?;
        Ok(Study { loaded: Arc::new(loaded), survey: Arc::new(survey) })
    }
}

fn load(source: &Source, overrides: &[String], registry: &Registry, survey: &dyn Survey) -> Result<Loaded> {
    let mut warnings = Warnings::default();
    let Request { recipe, combinations, stem, undone } = request::read(source, overrides, registry, &mut warnings)?;
    let (is_random, variant) = (!recipe.random.is_empty(), recipe.variant(0, 0));
    let blame_draw = |error| if is_random { recipe.blame(&variant, error) } else { error };
    let base = recipe.base(&variant).map_err(blame_draw)?;
    let merged = recipe.merged(&base, &variant).map_err(blame_draw)?;
    let mut expanded = merged.clone();
    ready_made::expand(&mut expanded, &recipe.files).map_err(blame_draw)?;
    mistyped_actors::check(&expanded, &base, &mut warnings)?;
    warn_of_replaced_weather(&merged, &mut warnings);
    let stages = Stages::of_expanded(merged, expanded, None).map_err(blame_draw)?;
    let mut of_run = Warnings::default();
    recipe.files.expect_ids(&stages.checked, recipe.varied().map(|entry| (&entry.steps[..], &entry.written)));
    let (mut common, first) =
        recipe.build_stages(&base, &stages, 0, &mut of_run).map_err(|error| recipe.blame(&variant, error))?;
    recipe.files.end_first_run();
    let draws = count_draws(&common["runs"], combinations, first.time.count)?;
    if is_random || !recipe.sweeps.is_empty() {
        check_overrides(&base.merged, ROOT, &Trail::default())?;
        check_overrides(&recipe.equip, ROOT, &Trail::default())?;
        recipe.scenes.0.iter().try_for_each(|scene| scene.check_overrides())?;
        recipe.first.get_or_init(|| (base.clone(), stages));
    }
    survey.visit(0, 0, &first);

    // The same warning may come with other numbers in each draw, so those of random runs are counted.
    let mut of_first_draws = Vec::new();
    let mut note = |warnings: &mut Warnings, combination: usize, of_run| {
        if is_random { of_first_draws.push((combination * draws, of_run)) } else { warnings.extend(of_run) }
    };
    note(&mut warnings, 0, of_run);
    overridden_parameters::warn(&recipe, &base, &undone, &mut warnings);
    yaml_pitfalls::warn(&recipe, &base, &mut warnings);

    let others = OtherRuns { recipe: &recipe, first: &base, axes: TraceAxes::of(&first), survey };
    let mut parameters: Vec<_> = base.scenes.iter().map(|(_, parameters)| parameters.values.clone()).collect();
    let mut runs_differ = is_random || has_random_parts(&first);
    for (combination, done) in checking_order(&recipe.sweeps, combinations).into_iter().zip(1..) {
        survey.progress("combinations", done, combinations)?;
        let (variant, mut of_run) = (recipe.variant(combination, 0), Warnings::default());
        let other = recipe.base(&variant).map_err(|error| recipe.blame(&variant, error))?;
        let (root, scenario) = others.check(&other, &variant, &mut of_run)?;
        note(&mut warnings, combination, of_run);
        runs_differ |= has_random_parts(&scenario);
        intersect(&mut common, &root);
        parameters.iter_mut().zip(&other.scenes).for_each(|(ours, (_, theirs))| intersect(ours, &theirs.values));
    }

    let read_in_order = recipe.files.warnings().len();
    if is_random {
        warnings.extend(others.check_draws(combinations * draws, draws, of_first_draws)?);
    }
    let mut of_files = recipe.files.warnings();
    of_files[read_in_order..].sort_unstable();
    if draws > 1 && !runs_differ && !base.scenes.iter().any(|(name, _)| registry.plugins.contains(name)) {
        let remedy = "draw some keys with `random`, or leave `runs` at 1";
        warnings.add(
            &common["runs"],
            format!("nothing in the scenario is random, so its {draws} runs repeat one drive; {remedy}"),
        );
    }

    let text_of = |key| common.get(key).map(|node| node.text().to_owned());
    let name = text_of("name").filter(|name| !name.is_empty()).or(stem);
    let name = name.or_else(|| Some(base.scenes.first()?.0.clone())).unwrap_or_else(|| "scenario".to_owned());
    Ok(Loaded {
        yaml: resolved::yaml(&recipe, &base, recipe.files.with_origin(&common), parameters, &name)?
            + &recipe.files.notes(),
        name,
        left_out: left_out::of(&common, &first),
        description: text_of("description").unwrap_or_default(),
        warnings: warnings.into_lines(of_files),
        files: recipe.files.list(),
        draws,
        combinations,
        swept: recipe.sweeps.iter().map(|sweep| sweep.swept.clone()).collect(),
        first: Arc::new(first),
        recipe,
    })
}

/// Checks the runs after the first.
struct OtherRuns<'a> {
    recipe: &'a Recipe,
    first: &'a Base,
    axes: TraceAxes,
    survey: &'a dyn Survey,
}

impl OtherRuns<'_> {
    /// Gives the checked tree and what it builds.
    fn check(&self, base: &Base, variant: &Variant, warnings: &mut Warnings) -> Result<(Node, Scenario)> {
        let mut check = || {
            let (checked, scenario) = self.recipe.build(base, variant, warnings)?;
            self.axes.compare(&scenario, self.recipe, variant)?;
            refuse_edits_of_varied_lists(self.recipe, self.first, base)?;
            self.survey.visit(variant.combination, variant.draw, &scenario);
            Ok((checked, scenario))
        };
        check().map_err(|error| self.recipe.blame(variant, error))
    }

    /// Checks those of the study's `runs` that the survey wants, and gives their warnings. The first draw of each
    /// combination is already checked, and comes with its run and its warnings.
    fn check_draws(&self, runs: usize, draws: usize, of_first_draws: Vec<(usize, Warnings)>) -> Result<Warnings> {
        let check = |combination, draw, base: &Base, warnings: &mut Warnings| {
            self.check_draw(base, &self.recipe.variant(combination, draw), warnings)
        };
        let (wanted, mut counts) = (self.survey.wanted(runs), WarningCounts::default());
        if wanted.len() < runs {
            // What is wrong with these is for their own shard to report.
            let look: draws::CheckRun =
                &|combination, draw, base, warnings| check(combination, draw, base, warnings).or(Ok(()));
            draws::check_later(self.recipe, 0..draws.min(COMMON_DRAWS), draws, &mut Default::default(), look, &|_| {
                Ok(())
            })?;
        }
        let of_first_draws = of_first_draws.into_iter().filter(|(run, _)| wanted.contains(run));
        of_first_draws.for_each(|(run, warnings)| counts.add_run(run, warnings));
        let progress = |done| self.survey.progress("runs", done, wanted.len());
        draws::check_later(self.recipe, wanted.clone(), draws, &mut counts, &check, &progress)?;
        Ok(counts.into_warnings(wanted.len()))
    }

    /// `base` is that of the combination's first draw.
    fn check_draw(&self, base: &Base, variant: &Variant, warnings: &mut Warnings) -> Result<()> {
        if self.recipe.fits(base, variant) {
            return self.check(base, variant, warnings).map(drop);
        }
        let own =
            self.recipe.compose(&self.recipe.scenes, variant).map_err(|error| self.recipe.blame(variant, error))?;
        self.check(&own, variant, warnings).map(drop)
    }
}

/// Every combination but the first. A fault nearly always shows with one key changed, or with all at their last
/// values, so those come first and a large study is refused at once.
fn checking_order(sweeps: &[Sweep], combinations: usize) -> IndexSet<usize> {
    let mut alone: Vec<_> = sweeps.iter().map(|sweep| sweep.swept.changes()).collect();
    alone.sort_by_key(ExactSizeIterator::len);
    let mut order: IndexSet<_> = alone.iter().filter_map(|changes| changes.clone().next_back()).collect();
    order.extend((1..combinations).next_back());
    order.extend(alone.into_iter().flatten().chain(1..combinations));
    order
}

fn count_draws(runs: &Node, combinations: usize, snapshots: usize) -> Result<usize> {
    let total = runs.count().saturating_mul(combinations);
    if total > MAX_RUNS {
        return Err(runs.error(format!("{combinations} combinations make {total} runs, over the limit of {MAX_RUNS}")));
    }
    if total as f64 * snapshots as f64 > MAX_STUDY_SNAPSHOTS {
        return Err(runs
            .error(format!("{total} runs of {snapshots} snapshots pass the limit of {MAX_STUDY_SNAPSHOTS:e} in all")));
    }
    Ok(runs.count())
}

/// No scenario file can say "the scene's list, but for one item", so the resolved one could not reproduce it.
fn refuse_edits_of_varied_lists(recipe: &Recipe, first: &Base, other: &Base) -> Result<()> {
    for setting in &recipe.overrides {
        let list_in = |root: &Node| {
            let within = &setting.steps[..setting.steps.len() - 1];
            let nodes = within.iter().scan(root, |node, step| node.get(step).inspect(|child| *node = child));
            nodes.last().filter(|node| matches!(node.value, Value::List(_))).cloned()
        };
        if let (Some(ours), Some(theirs), None) =
            (list_in(&first.supplied), list_in(&other.supplied), list_in(&recipe.file))
            && !ours.same(&theirs)
        {
            return Err(setting
                .value
                .error("this edits a list that a swept or drawn scene parameter changes; set the whole list"));
        }
    }
    Ok(())
}

/// Fog and rain can stand side by side, so a user may well expect that of an override too.
fn warn_of_replaced_weather(merged: &Node, warnings: &mut Warnings) {
    for (name, node) in merged.entries_of("weather") {
        let others = if &**name == "rain" { &["visibility", "extinction"][..] } else { &["rain"] };
        let other = others.iter().find(|other| merged["weather"].get(other).is_some());
        // A null that the user wrote has its own place, and not that of what it removed.
        if let (Value::Null(Some(removed)), Some(other)) = (&node.value, other)
            && node.place.is_at(&removed.place)
        {
            let node = Node { trail: Trail::of(["weather", name]), ..node.clone() };
            warnings.add(
                &node,
                format!("`{other}` has taken its place; to have both, write them in one map, and else set it to null"),
            );
        }
    }
}
