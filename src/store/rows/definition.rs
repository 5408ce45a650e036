//! Reading and saving a study's definition.

use std::path::Path;

use anyhow::{Context, Result};
use engine::model::Objective;
use sqlx::FromRow;

use super::noises::StoredNoise;
use crate::definition::{
    Folder, InstanceSet, InstanceSetId, Lineage, Reference, Solver, SolverId, StudyDefinition,
    Version,
};
use crate::store::file::filesystem::folder_of;
use crate::store::handle::Store;
use crate::store::sqlite::encoding::{ByName, Json};

#[derive(Default, FromRow)]
struct FolderColumns {
    directory: Option<String>,
    relative_directory: Option<String>,
}

impl FolderColumns {
    fn encode(folder: Option<&Folder>, db_path: &Path) -> Self {
        let text = |path: &Path| path.to_string_lossy().into_owned();
        folder.map_or_else(Self::default, |folder| Self {
            directory: Some(text(&folder.recorded)),
            relative_directory: folder.relative_to(folder_of(db_path)).as_deref().map(text),
        })
    }

    fn decode(self, db_path: &Path) -> Option<Folder> {
        let relative = self.relative_directory.as_deref().map(Path::new);
        Some(Folder::stored(
            self.directory?.into(),
            relative,
            folder_of(db_path),
        ))
    }
}

/// The row of the table `study`. Its JSON columns are parsed later, so that a parse error is not reported as
/// SQLite's.
#[derive(FromRow)]
struct StudyRow {
    seed: i64,
    #[sqlx(try_from = "ByName<Objective>")]
    objective: Objective,
    reference_search: String,
    shard: Option<String>,
    #[sqlx(flatten)]
    folder: FolderColumns,
}

#[derive(FromRow)]
struct ReferenceRow {
    #[sqlx(try_from = "ByName<Reference>")]
    reference: Reference,
    revision: i64,
}

#[derive(FromRow)]
struct SetRow {
    instance_set_id: InstanceSetId,
    instance_set: String,
    source: String,
}

impl SetRow {
    fn decode(self) -> Result<InstanceSet> {
        Ok(InstanceSet {
            id: self.instance_set_id,
            name: self.instance_set,
            source: serde_json::from_str(&self.source)?,
        })
    }
}

#[derive(FromRow)]
struct SolverRow {
    solver_id: SolverId,
    solver: String,
    definition: String,
    repeats: i64,
    revision: i64,
    files_hash: Option<String>,
    solver_identity: String,
    seeds: String,
    on_sets: Option<String>,
    version_of: Option<String>,
    version_number: i64,
    version_note: Option<String>,
    space: Option<String>,
    #[sqlx(flatten)]
    folder: FolderColumns,
}

impl SolverRow {
    fn decode(self, db_path: &Path) -> Result<Solver> {
        Ok(Solver {
            id: self.solver_id,
            name: self.solver,
            method: serde_json::from_str(&self.definition)?,
            repeats: self.repeats,
            version: Version {
                revision: self.revision,
                files_hash: self.files_hash,
            },
            directory: self.folder.decode(db_path),
            seeds: self.seeds,
            sets: self
                .on_sets
                .as_deref()
                .map(serde_json::from_str)
                .transpose()?,
            space: self
                .space
                .as_deref()
                .map(serde_json::from_str)
                .transpose()?,
            lineage: Lineage {
                identity: self.solver_identity,
                number: self.version_number,
                version_of: self.version_of,
                note: self.version_note,
            },
        })
    }
}

const SAVE_STUDY: &str = "
    INSERT INTO study (study_id, identity, seed, reference_search, directory, relative_directory,
                       objective)
    VALUES (1, lower(hex(randomblob(16))), ?1, ?2, ?3, ?4, ?5)
    ON CONFLICT DO UPDATE SET directory = ?3, relative_directory = ?4";

const SAVE_REFERENCE: &str = "
    INSERT INTO reference_kinds (reference, revision) VALUES (?, ?) ON CONFLICT DO NOTHING";

const SAVE_SET: &str = "
    INSERT INTO instance_sets (instance_set_id, instance_set, source) VALUES (?1, ?2, ?3)
    ON CONFLICT DO UPDATE SET source = ?3";

const SAVE_SOLVER: &str = "
    INSERT INTO solvers (solver_id, solver, kind, definition, repeats, revision, files_hash,
                         directory, relative_directory, solver_identity, seeds, on_sets, version_of,
                         version_number, version_note, grid, grid_values, space)
    VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14, ?15, ?16, ?17, ?18)
    ON CONFLICT (solver_id) DO UPDATE
    SET definition = iif(files_hash IS ?7, definition, ?4),
        solver = ?2, repeats = ?5, revision = ?6, files_hash = ?7, directory = ?8,
        relative_directory = ?9, on_sets = ?12, version_of = ?13, version_number = ?14,
        version_note = ?15, grid = ?16, grid_values = ?17, space = ?18";

const DROP_OLD_FAILURES: &str = "
    DELETE FROM run_records
    WHERE EXISTS (SELECT 1 FROM solvers
                  WHERE solver_id = ?1 AND (revision, files_hash) IS NOT (?2, ?3))
      AND solver_id = ?1 AND status <> 'ok'";

impl Store {
    /// Reads the study's definition, or returns `None` for a draft that has none yet.
    pub fn definition_if_any(&mut self) -> Result<Option<StudyDefinition>> {
        let Some(study_row) = self
            .sql
            .first::<StudyRow>(sqlx::query("SELECT * FROM study"))?
        else {
            return Ok(None);
        };
        let references = self.reference_rows()?;
        let sets = self
            .sql
            .all(sqlx::query("SELECT * FROM instance_sets ORDER BY 1"))?;
        let noises = self.noise_rows()?;
        let solvers = self
            .sql
            .all(sqlx::query("SELECT * FROM solvers ORDER BY 1"))?;

        let decode = || {
            anyhow::Ok(StudyDefinition {
                seed: study_row.seed,
                objective: study_row.objective,
                references: references.iter().map(|row| row.reference).collect(),
                reference_search: serde_json::from_str(&study_row.reference_search)?,
                sets: sets
                    .into_iter()
                    .map(SetRow::decode)
                    .collect::<Result<_>>()?,
                noises: noises
                    .into_iter()
                    .map(StoredNoise::decode)
                    .collect::<Result<_>>()?,
                solvers: solvers
                    .into_iter()
                    .map(|row: SolverRow| row.decode(self.path()))
                    .collect::<Result<_>>()?,
                shard: study_row.shard,
                directory: study_row.folder.decode(self.path()),
            })
        };
        let name = self.path().display();
        decode().map(Some).with_context(|| {
            format!("the study's definition in {name} was edited by hand, or needs a newer tracker")
        })
    }

    pub fn definition(&mut self) -> Result<StudyDefinition> {
        let study = self.definition_if_any()?;
        let name = self.path().display();
        study.with_context(|| format!("{name} has lost its definition; restore a backup"))
    }

    fn reference_rows(&mut self) -> Result<Vec<ReferenceRow>> {
        self.sql.all(sqlx::query("SELECT * FROM reference_kinds"))
    }

    /// Returns a reference whose stored results come from another revision of its algorithm, if there is one.
    pub fn outdated_reference(&mut self) -> Result<Option<Reference>> {
        let mut rows = self.reference_rows()?.into_iter();
        let outdated = rows.find(|row| row.revision != row.reference.revision());
        Ok(outdated.map(|row| row.reference))
    }

    /// Saves the definition: it inserts new rows, and updates the columns that may change in existing ones.
    pub fn save_definition(&mut self, study: &StudyDefinition) -> Result<()> {
        let folder = FolderColumns::encode(study.directory.as_ref(), self.path());
        let save = sqlx::query(SAVE_STUDY)
            .bind(study.seed)
            .bind(Json(&study.reference_search))
            .bind(folder.directory)
            .bind(folder.relative_directory)
            .bind(ByName(study.objective));
        self.sql.execute(save)?;

        for reference in &study.references {
            let row = sqlx::query(SAVE_REFERENCE)
                .bind(ByName(*reference))
                .bind(reference.revision());
            self.sql.execute(row)?;
        }

        for set in &study.sets {
            let row = sqlx::query(SAVE_SET)
                .bind(set.id)
                .bind(&set.name)
                .bind(Json(&set.source));
            self.sql.execute(row)?;
        }

        for noise in &study.noises {
            self.save_noise(noise)?;
        }

        for solver in &study.solvers {
            self.save_solver(solver)?;
        }
        Ok(())
    }

    /// Inserts or updates a solver. If its version has changed, its failed runs are deleted and so become pending
    /// again.
    fn save_solver(&mut self, solver: &Solver) -> Result<()> {
        let old_failures = sqlx::query(DROP_OLD_FAILURES)
            .bind(solver.id)
            .bind(solver.version.revision)
            .bind(&solver.version.files_hash);
        self.sql.execute(old_failures)?;

        let folder = FolderColumns::encode(solver.directory.as_ref(), self.path());
        let place = solver.grid_place();
        let row = sqlx::query(SAVE_SOLVER)
            .bind(solver.id)
            .bind(&solver.name)
            .bind(solver.method.kind().name())
            .bind(Json(&solver.method))
            .bind(solver.repeats)
            .bind(solver.version.revision)
            .bind(&solver.version.files_hash)
            .bind(folder.directory)
            .bind(folder.relative_directory)
            .bind(&solver.lineage.identity)
            .bind(&solver.seeds)
            .bind(solver.sets.as_ref().map(Json))
            .bind(&solver.lineage.version_of)
            .bind(solver.lineage.number)
            .bind(&solver.lineage.note)
            .bind(place.as_ref().map(|place| &place.family))
            .bind(place.as_ref().map(|place| Json(&place.values)))
            .bind(solver.space.as_ref().map(Json));
        self.sql.execute(row)?;
        Ok(())
    }
}
