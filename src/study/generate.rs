//! Storing the instances and draws that a plan has and the study lacks.

use std::collections::{HashMap, HashSet};

use anyhow::{Result, bail, ensure};

use super::sets::Content;
use super::{Request, grow, limits};
use crate::host::count;
use crate::problem::{NamedInstance, Stop, Stream, gcd, generator};
use crate::store::{Design, Listed, Perturbation, Plan, Source, Store, StoredInstance};

/// Rows are written whenever about this many jobs or durations have gathered.
const BATCH: usize = 100_000;

/// A checked change to a study, which nothing has been written for yet.
pub(crate) struct Growth<'a> {
    before: Plan,
    plan: Plan,
    request: &'a Request,
    stored: Vec<Listed>,
    instances: u128,
}

/// One instance of a design.
struct Point {
    name: String,
    n: usize,
    cell: (f64, f64),
}

/// Instances are stored and run in this order. It mixes the sizes and cells, so that an unfinished study is a fair
/// sample of the whole and a run keeps a steady pace.
fn points<'a>(set: &'a str, design: &'a Design) -> impl Iterator<Item = Point> + 'a {
    let count = design.tf.len() * design.rdd.len();
    let stride = (count * 7 / 25..)
        .find(|&stride| gcd([stride as i64, count as i64]) == 1)
        .unwrap_or(1);
    let cells = move |index: usize| (0..count).map(move |step| (index, step * stride % count));
    (1..=design.per_cell)
        .flat_map(cells)
        .flat_map(move |(index, cell)| {
            let (tf, rdd) = (
                design.tf[cell / design.rdd.len()],
                design.rdd[cell % design.rdd.len()],
            );
            design.sizes.iter().map(move |&n| Point {
                name: format!("{set}-n{n}-tf{tf}-rdd{rdd}-{index}"),
                n,
                cell: (tf, rdd),
            })
        })
}

fn imported<'a>(request: &'a Request, set: &'a str) -> impl Iterator<Item = &'a NamedInstance> {
    request
        .sets
        .iter()
        .flatten()
        .filter(move |it| it.name == set)
        .flat_map(|it| match &it.content {
            Content::Imported { instances, .. } => &instances[..],
            Content::Generated(_) => &[],
        })
}

/// Works out what the request adds to the study, if there is one, and refuses what contradicts it or is too large.
pub(crate) fn prepare<'a>(
    mut store: Option<&mut Store>,
    request: &'a Request,
) -> Result<Growth<'a>> {
    let (before, stored, tallies) = match store.as_deref_mut() {
        Some(store) => (
            store.plan_if_any()?,
            store.list_instances()?,
            store.tallies()?,
        ),
        None => Default::default(),
    };
    let plan = grow::grown(before.as_ref(), request, &tallies)?;
    let by_name: HashMap<&str, &Listed> = stored
        .iter()
        .map(|listed| (&*listed.name, listed))
        .collect();
    let (mut instances, mut jobs, mut new_names) = (0u128, 0u128, HashSet::new());
    for set in &plan.sets {
        if let Source::Generated(design) = &set.source {
            let per_size = (design.tf.len() * design.rdd.len()) as u128 * design.per_cell as u128;
            instances += per_size * design.sizes.len() as u128;
            jobs += per_size * design.sizes.iter().sum::<usize>() as u128;
            continue;
        }
        let mut sizes: Vec<usize> = stored
            .iter()
            .filter(|listed| listed.set_id == set.id)
            .map(|listed| listed.n)
            .collect();
        for named in imported(request, &set.name) {
            ensure!(
                new_names.insert(&*named.name),
                "two imported instances are named {}; rename one of their files",
                named.name
            );
            match by_name.get(&*named.name).zip(store.as_deref_mut()) {
                Some((listed, store)) => store
                    .instances(&[listed.id])?
                    .iter()
                    .try_for_each(|it| check_same(it, named, set.id, &plan))?,
                None => sizes.push(named.instance.n()),
            }
        }
        (instances, jobs) = (
            instances + sizes.len() as u128,
            jobs + sizes.iter().sum::<usize>() as u128,
        );
    }
    limits::check(&plan, instances, jobs)?;
    ensure!(
        instances > 0,
        "the study has no instances; add an [[instances]] section"
    );
    for set in &plan.sets {
        let Source::Generated(design) = &set.source else {
            continue;
        };
        for Point { name, .. } in points(&set.name, design) {
            let taken = new_names.contains(&*name)
                || by_name
                    .get(&*name)
                    .is_some_and(|listed| listed.set_id != set.id);
            ensure!(
                !taken,
                "an imported instance has the name of the generated {name}; rename its file"
            );
        }
    }
    Ok(Growth {
        before: before.unwrap_or_default(),
        plan,
        request,
        stored,
        instances,
    })
}

fn check_same(
    stored: &StoredInstance,
    named: &NamedInstance,
    set_id: i64,
    plan: &Plan,
) -> Result<()> {
    const MEND: &str = "rename the file, or start another study with --db";
    let (name, was, now) = (&named.name, &stored.named.instance, &named.instance);
    if let Some(set) = plan
        .sets
        .iter()
        .find(|set| set.id == stored.set_id && set.id != set_id)
    {
        bail!(
            "the study already has an instance {name}, in the set {:?}; {MEND}",
            set.name
        );
    }
    ensure!(
        was.n() == now.n(),
        "the study's instance {name} has {} jobs, not {}; {MEND}",
        was.n(),
        now.n()
    );
    if let Some((job, (a, b))) = (1..)
        .zip(was.nominal_jobs().zip(now.nominal_jobs()))
        .find(|(_, (a, b))| a != b)
    {
        bail!(
            "in the study's instance {name}, job {job} has p, w, d = {}, {}, {}, not {}, {}, {}; {MEND}",
            a.p,
            a.w,
            a.d,
            b.p,
            b.w,
            b.d
        );
    }
    ensure!(
        stored.named.job_names == named.job_names,
        "the study's instance {name} has other job names; {MEND}"
    );
    Ok(())
}

/// Rows on their way to the store.
struct Batch<'a> {
    store: &'a mut Store,
    plan: &'a Plan,
    stop: &'a Stop,
    instances: Vec<StoredInstance>,
    draws: Vec<Perturbation>,
    size: usize,
}

impl Batch<'_> {
    fn flush(&mut self) -> Result<()> {
        self.store
            .add_instances(&std::mem::take(&mut self.instances))?;
        self.store
            .add_perturbations(&std::mem::take(&mut self.draws))?;
        self.size = 0;
        Ok(())
    }

    fn grew(&mut self, n: usize) -> Result<()> {
        self.stop.check()?;
        self.size += n + 20;
        if self.size >= BATCH {
            self.flush()
        } else {
            Ok(())
        }
    }

    /// The draws that follow those of the plan `before`.
    fn add_draws(&mut self, instance_id: i64, named: &NamedInstance, before: &Plan) -> Result<()> {
        for noise in &self.plan.noises {
            let stored = before
                .noises
                .iter()
                .find(|it| it.id == noise.id)
                .map_or(0, |it| it.draws);
            let sampler = noise.distribution.sampler(&named.instance);
            for draw in stored + 1..=noise.draws {
                let mut random = Stream::Draw {
                    instance: &named.name,
                    noise: &noise.name,
                    draw,
                }
                .random(self.plan.seed);
                let durations = serde_json::to_string(&sampler.draw(&named.instance, &mut random))?;
                self.draws.push(Perturbation {
                    instance_id,
                    noise_id: noise.id,
                    draw,
                    durations,
                });
                self.grew(named.instance.n())?;
            }
        }
        Ok(())
    }

    fn add_instance(&mut self, id: i64, set_id: i64, named: &NamedInstance) -> Result<()> {
        self.instances.push(StoredInstance {
            id,
            set_id,
            named: named.clone(),
        });
        self.grew(named.instance.n())?;
        self.add_draws(id, named, &Plan::default())
    }
}

impl Growth<'_> {
    /// All or nothing.
    pub fn apply(&self, store: &mut Store, stop: &Stop) -> Result<()> {
        if self.plan == self.before && self.instances == self.stored.len() as u128 {
            return Ok(());
        }
        store.transaction(|store| {
            store.save_plan(&self.plan)?;
            let mut batch = Batch {
                store,
                plan: &self.plan,
                stop,
                instances: Vec::new(),
                draws: Vec::new(),
                size: 0,
            };
            for page in self
                .stored
                .chunks(64)
                .filter(|_| self.plan.noises != self.before.noises)
            {
                for stored in batch
                    .store
                    .instances(&page.iter().map(|listed| listed.id).collect::<Vec<_>>())?
                {
                    batch.add_draws(stored.id, &stored.named, &self.before)?;
                }
            }
            let known: HashSet<&str> = self.stored.iter().map(|listed| &*listed.name).collect();
            let mut ids = self.stored.last().map_or(1, |listed| listed.id + 1)..;
            for set in &self.plan.sets {
                for (named, id) in imported(self.request, &set.name)
                    .filter(|it| !known.contains(&*it.name))
                    .zip(&mut ids)
                {
                    batch.add_instance(id, set.id, named)?;
                }
                let Source::Generated(design) = &set.source else {
                    continue;
                };
                for (Point { name, n, cell }, id) in points(&set.name, design)
                    .filter(|it| !known.contains(&*it.name))
                    .zip(&mut ids)
                {
                    let mut random = Stream::Instance { instance: &name }.random(self.plan.seed);
                    let instance =
                        generator::generate(n, cell.0, cell.1, design.due_dates, &mut random)?;
                    batch.add_instance(
                        id,
                        set.id,
                        &NamedInstance {
                            name,
                            instance,
                            cell: Some(cell),
                            job_names: Vec::new(),
                        },
                    )?;
                }
            }
            batch.flush()
        })
    }

    /// "375 instances, 37,500 perturbations, …", or nothing.
    pub fn additions(&self) -> Vec<String> {
        let (before, plan, stored) = (&self.before, &self.plan, self.stored.len() as u128);
        let more = |per_instance: fn(&Plan) -> i64| {
            self.instances * per_instance(plan) as u128 - stored * per_instance(before) as u128
        };
        let counted = [
            (more(|_| 1), "instance"),
            (more(Plan::draws_per_instance), "perturbation"),
            (more(Plan::runs_per_instance), "planned run"),
        ];
        let mut additions: Vec<String> = counted
            .iter()
            .filter(|it| it.0 > 0)
            .map(|&(number, noun)| count(number, noun))
            .collect();
        let mut named = |what: &str, names: Vec<&str>| {
            if !names.is_empty() {
                additions.push(format!(
                    "{what}{} {}",
                    if names.len() == 1 { "" } else { "s" },
                    names.join(", ")
                ));
            }
        };
        named(
            "noise",
            plan.noises[before.noises.len()..]
                .iter()
                .map(|it| &*it.name)
                .collect(),
        );
        named(
            "solver",
            plan.solvers[before.solvers.len()..]
                .iter()
                .map(|it| &*it.name)
                .collect(),
        );
        named(
            "reference",
            plan.references
                .difference(&before.references)
                .map(|it| it.name())
                .collect(),
        );
        additions
    }
}
