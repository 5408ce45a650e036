-- Format 4. It runs with foreign keys off, so that dropping a table in order to change its CHECKs deletes no child rows.
-- A table is copied and not renamed, since a rename would rewrite the references to it elsewhere.
-- Everything here must work in SQLite 3.38.

-- Before SQLite 3.45, json_valid(NULL) is 0. A CHECK on a column that may be NULL must therefore allow NULL itself, or
-- the file fails `PRAGMA integrity_check` there. ------------------------------------------------------------------------

CREATE TEMP TABLE old_solvers AS SELECT * FROM solvers;
DROP TABLE solvers;
CREATE TABLE solvers (
    solver_id          INTEGER PRIMARY KEY,
    solver             TEXT    NOT NULL UNIQUE,
    kind               TEXT    NOT NULL,
    definition         TEXT    NOT NULL CHECK (json_valid(definition)),  -- every parameter, defaults included
    repeats            INTEGER NOT NULL CHECK (repeats >= 1),
    revision           INTEGER NOT NULL,
    files_hash         TEXT,  -- SHA-256 of a command's files
    directory          TEXT,  -- the folder that holds a command's files
    relative_directory TEXT,  -- `directory` as seen from the folder of this file
    -- A solver's identity outlives its name, so that a shard's runs find their version.
    solver_identity    TEXT    NOT NULL DEFAULT '',
    seeds              TEXT    NOT NULL DEFAULT '',  -- the name from which its runs' seeds are derived
    on_sets            TEXT,  -- a JSON array of the sets that it runs on, or NULL for all
    version_of         TEXT,  -- in a kept version, the name of the solver that has replaced it
    version_number     INTEGER NOT NULL DEFAULT 1 CHECK (version_number >= 1),
    version_note       TEXT,
    grid               TEXT,  -- the name of the grid that it is a member of
    grid_values        TEXT,  -- a JSON object of the values that are in a member's name
    space              TEXT    CHECK (space IS NULL OR json_valid(space))  -- what `tune` may search, as in the study file
);
INSERT INTO solvers (solver_id, solver, kind, definition, repeats, revision, files_hash, directory, relative_directory,
       solver_identity, seeds, on_sets, version_of, version_number, version_note, grid, grid_values, space)
SELECT solver_id, solver, kind, definition, repeats, revision, files_hash, directory, relative_directory,
       solver_identity, seeds, on_sets, version_of, version_number, version_note, grid, grid_values, space FROM old_solvers;
DROP TABLE old_solvers;

CREATE TEMP TABLE old_race_records AS SELECT * FROM race_records;
DROP TABLE race_records;
-- Both lists are of configurations. The survivors have the best first, and `spent` counts all runs up to the race's end.
CREATE TABLE race_records (
    tuning_id   INTEGER NOT NULL REFERENCES tunings ON DELETE CASCADE,
    race        INTEGER NOT NULL CHECK (race >= 1),
    challengers TEXT    NOT NULL CHECK (json_valid(challengers)),
    survivors   TEXT    CHECK (survivors IS NULL OR json_valid(survivors)),
    spent       INTEGER,
    PRIMARY KEY (tuning_id, race)
) WITHOUT ROWID;
INSERT INTO race_records (tuning_id, race, challengers, survivors, spent)
SELECT tuning_id, race, challengers, survivors, spent FROM old_race_records;
DROP TABLE old_race_records;

-- Looking up one element of a JSON array takes time in proportion to the array, so this view walks each array once. -----

-- A job's `p` is the sum of its steps' least durations in the draw. The subquery gives them as an object whose keys count
-- the jobs from 0, as an array's do. With no UNION and no GROUP BY of its own, the view still merges into a user's join.
DROP VIEW perturbed_jobs;
CREATE VIEW perturbed_jobs AS
SELECT x.instance_id, noise, draw, each.key + 1 AS job, 1.0 * each.value / time_scale AS p
FROM instance_records CROSS JOIN noises
CROSS JOIN perturbations x USING (instance_id, noise_id)
CROSS JOIN json_each(CASE WHEN shop = 'single' THEN x.durations ELSE (
    SELECT json_group_object(CAST(job - 1 AS TEXT), total)
    FROM (
        SELECT job, sum(least) AS total
        FROM (
            SELECT job, min(slots.value) AS least
            FROM json_each(x.durations) AS slots
            CROSS JOIN operation_records o ON o.instance_id = x.instance_id AND o.slot = slots.key
            GROUP BY job, step
        )
        GROUP BY job
    )
) END) AS each;

-- Whether a tuning kept a third of the instances of its `tuned_sets` back, for judging its winner. -----------------------

ALTER TABLE tunings ADD COLUMN holds_out INTEGER NOT NULL DEFAULT 0 CHECK (holds_out IN (0, 1));
