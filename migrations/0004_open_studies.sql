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

-- The measures that reports compare solvers by. To add one, list it in `measure_scopes`, and give it a SELECT in
-- `instance_measures`. Only parameters.sql and tuning.sql, which need single runs, read `run_measures`. -------------------

-- The noises and references under which each measure is reported. Only delta has a reference, and only a measure over the
-- draws has a noise.
CREATE VIEW measure_scopes AS
SELECT 'delta' AS measure, noise_id, noise, reference FROM noises CROSS JOIN reference_kinds
UNION ALL
SELECT column1, noise_id, noise, NULL FROM (VALUES ('realised_cost'), ('p95'), ('cvar95'), ('start_deviation')) CROSS JOIN noises
UNION ALL
SELECT column1, NULL, NULL, NULL FROM (VALUES ('cost'), ('expected_cost'), ('seconds'))
UNION ALL
SELECT 'metric:' || name, NULL, NULL, NULL FROM (SELECT DISTINCT name FROM metric_records);

-- Each solver's result on each instance by each measure, once all its repeats and their draws are scored.
--   `mean`        the mean over the repeats. It is NULL if a repeat failed, or if no draw has a defined error.
--   `value`       what comparisons and ranks use. It is the mean, except that an expected cost keeps 11 digits, so that equal
--                 ones tie however they were summed, and that a failure has a penalty.
--   `has_failed`  whether a repeat failed. Only `seconds` has such rows. Their value is the time of the instance's longest
--                 run, increased by the share of the repeats that failed.
--   `places`      the decimal places of `value` that can be trusted, since a double has 15 digits. Values that agree in them tie.
--   `undefined`   the number of draws on which the reference costs 0 and the run more, so that the error is undefined.
--   `excess`, `reference_cost`  the numerator and the denominator of the pooled error, which includes those draws.
-- Each measure has its own GROUP BY, because SQLite does not pass a filter on `measure` down through one. With a single
-- GROUP BY over `run_measures`, every query would compute every measure.
CREATE VIEW instance_measures AS
SELECT *, min(14 - coalesce(floor(log10(abs(value))), -16), iif(measure = 'delta', 12, 30)) AS places
FROM (
    SELECT measure, noise, reference, instance_id, solver_id, failed > 0 AS has_failed, iif(failed > 0, NULL, mean) AS mean,
           CASE WHEN failed > 0 THEN (SELECT max(seconds) FROM run_records r WHERE r.instance_id = t.instance_id) * (1 + failed)
                WHEN measure = 'expected_cost' THEN CAST(printf('%.10e', mean) AS REAL)
                WHEN low = high THEN low
                ELSE mean END AS value,
           undefined, excess, reference_cost
    FROM (
        SELECT 'delta' AS measure, noise, reference, instance_id, solver_id, count(*) AS runs,
               avg(delta) AS mean, min(delta) AS low, max(delta) AS high, 0 AS failed, sum(undefined) AS undefined,
               avg(total_cost - total_reference_cost) AS excess, avg(total_reference_cost) AS reference_cost
        FROM run_errors WHERE is_whole GROUP BY instance_id, solver_id, noise, reference
        UNION ALL
        SELECT 'realised_cost', noise, NULL, instance_id, solver_id, count(*), avg(mean), min(mean), max(mean), 0, 0, NULL, NULL
        FROM run_risks CROSS JOIN run_records USING (run_id) CROSS JOIN noises USING (noise_id) GROUP BY instance_id, solver_id, noise_id
        UNION ALL
        SELECT 'p95', noise, NULL, instance_id, solver_id, count(*), avg(p95), min(p95), max(p95), 0, 0, NULL, NULL
        FROM run_risks CROSS JOIN run_records USING (run_id) CROSS JOIN noises USING (noise_id) GROUP BY instance_id, solver_id, noise_id
        UNION ALL
        SELECT 'cvar95', noise, NULL, instance_id, solver_id, count(*), avg(cvar95), min(cvar95), max(cvar95), 0, 0, NULL, NULL
        FROM run_risks CROSS JOIN run_records USING (run_id) CROSS JOIN noises USING (noise_id) GROUP BY instance_id, solver_id, noise_id
        UNION ALL
        SELECT 'start_deviation', noise, NULL, instance_id, solver_id, count(*),
               avg(start_deviation), min(start_deviation), max(start_deviation), 0, 0, NULL, NULL
        FROM run_risks CROSS JOIN run_records USING (run_id) CROSS JOIN noises USING (noise_id) GROUP BY instance_id, solver_id, noise_id
        UNION ALL
        SELECT 'cost', NULL, NULL, instance_id, solver_id, count(*), avg(cost), min(cost), max(cost), 0, 0, NULL, NULL
        FROM run_records WHERE status = 'ok' GROUP BY instance_id, solver_id
        UNION ALL
        SELECT 'expected_cost', NULL, NULL, instance_id, solver_id, count(*), avg(expected_cost), min(expected_cost), max(expected_cost), 0, 0, NULL, NULL
        FROM run_records WHERE status = 'ok' GROUP BY instance_id, solver_id
        UNION ALL
        SELECT 'seconds', NULL, NULL, instance_id, solver_id, count(*), avg(seconds), min(seconds), max(seconds),
               avg(status <> 'ok'), 0, NULL, NULL
        FROM run_records GROUP BY instance_id, solver_id
        UNION ALL
        SELECT 'metric:' || name, NULL, NULL, instance_id, solver_id, count(*), avg(value), min(value), max(value), 0, 0, NULL, NULL
        FROM metric_records CROSS JOIN run_records USING (run_id) WHERE status = 'ok' AND value NOTNULL
        GROUP BY instance_id, solver_id, 'metric:' || name
    ) t CROSS JOIN solvers USING (solver_id)
    WHERE runs = repeats
);
