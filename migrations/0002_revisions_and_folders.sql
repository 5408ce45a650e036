-- Format 2. It runs with foreign keys off, so that dropping a table in order to change its CHECKs deletes no child rows.
-- New columns go last, where `SELECT *` queries written for format 1 do not notice them.

-- The plan -----------------------------------------------------------------------------------------------------------

ALTER TABLE study ADD COLUMN objective TEXT NOT NULL DEFAULT 'late' CHECK (objective IN ('late', 'tardiness'));

-- `directory` as seen from the folder of this file, so that a copied folder uses its own programs.
-- NULL where format 1 recorded the folder, until a run has found it.
ALTER TABLE study ADD COLUMN relative_directory TEXT;
ALTER TABLE solvers ADD COLUMN relative_directory TEXT;

CREATE TEMP TABLE old_reference_kinds AS SELECT * FROM reference_kinds;
DROP TABLE reference_kinds;
CREATE TABLE reference_kinds (
    reference TEXT    NOT NULL PRIMARY KEY CHECK (reference IN ('cold', 'warm', 'optimum', 'best')),
    revision  INTEGER NOT NULL          -- of the algorithm behind it
) WITHOUT ROWID;
INSERT INTO reference_kinds (reference, revision) SELECT reference, revision FROM old_reference_kinds;
DROP TABLE old_reference_kinds;

ALTER TABLE noises ADD COLUMN bias REAL NOT NULL DEFAULT 1 CHECK (bias > 0);
ALTER TABLE noises ADD COLUMN correlation REAL NOT NULL DEFAULT 0 CHECK (correlation >= 0 AND correlation < 1);
ALTER TABLE noises ADD COLUMN cv_from_jobs INTEGER NOT NULL DEFAULT 0 CHECK (cv_from_jobs IN (0, 1));
ALTER TABLE noises ADD COLUMN similar_sizes INTEGER NOT NULL DEFAULT 0 CHECK (similar_sizes IN (0, 1));

-- The past records that a noise resamples, so that the study needs no other file.
CREATE TABLE history_records (
    noise_id  INTEGER NOT NULL REFERENCES noises ON DELETE CASCADE,
    record    INTEGER NOT NULL CHECK (record >= 1),
    estimate  REAL    NOT NULL CHECK (estimate > 0),
    ratio     REAL    NOT NULL CHECK (ratio > 0),  -- actual time / estimate
    job_group TEXT,
    PRIMARY KEY (noise_id, record)
) WITHOUT ROWID;

-- The input ----------------------------------------------------------------------------------------------------------

ALTER TABLE instance_records ADD COLUMN published_cost REAL CHECK (published_cost >= 0);
-- Of the importer when the instance was stored. An instance keeps an earlier revision's reading of its file.
ALTER TABLE instance_records ADD COLUMN import_revision INTEGER NOT NULL DEFAULT 1;
ALTER TABLE job_records ADD COLUMN cv REAL CHECK (cv >= 0);  -- the job's own standard deviation / its duration
ALTER TABLE job_records ADD COLUMN job_group TEXT;

-- The results --------------------------------------------------------------------------------------------------------

-- A copy and not a rename, which would rewrite the references to this table in other tables and in users' own views.
CREATE TEMP TABLE old_run_records AS SELECT * FROM run_records;
DROP TABLE run_records;
CREATE TABLE run_records (
    run_id        INTEGER PRIMARY KEY,
    instance_id   INTEGER NOT NULL REFERENCES instance_records,
    solver_id     INTEGER NOT NULL REFERENCES solvers,
    repeat        INTEGER NOT NULL CHECK (repeat >= 1),
    provenance_id INTEGER NOT NULL REFERENCES provenance,
    -- OR and not IN, for which SQLite builds a table at every insert.
    status        TEXT    NOT NULL CHECK (status = 'ok' OR status = 'failed' OR status = 'timeout' OR status = 'invalid'
                                          OR status = 'out_of_memory'),
    cost          REAL    CHECK (cost >= 0),
    expected_cost REAL    CHECK (expected_cost >= 0),
    sd_cost       REAL    CHECK (sd_cost >= 0),
    lower_bound   REAL    CHECK (lower_bound >= 0),
    seconds       REAL    NOT NULL CHECK (seconds >= 0),
    cpu_seconds   REAL    NOT NULL CHECK (cpu_seconds >= 0),
    sequence      TEXT,
    message       TEXT,                 -- why the run is not ok, or why some of its answers did not count
    stderr        TEXT,                 -- the end of a command's
    revision      INTEGER NOT NULL,     -- of the algorithm, so that an improved one can continue a study
    cost_bound    REAL    CHECK (cost_bound >= 0),   -- no sequence has a smaller nominal cost
    peak_memory   INTEGER CHECK (peak_memory >= 0),  -- of a command, in bytes
    stdout        TEXT,                 -- the end of a command's
    UNIQUE (instance_id, solver_id, repeat),
    CHECK ((status = 'ok') = (sequence IS NOT NULL)),
    CHECK ((status = 'ok') = (cost + expected_cost + sd_cost IS NOT NULL))
);
-- Format 1 never let a solver's runs span revisions. LEFT JOIN keeps even a run whose solver was deleted by hand.
INSERT INTO run_records (run_id, instance_id, solver_id, repeat, provenance_id, status, cost, expected_cost, sd_cost,
                         lower_bound, seconds, cpu_seconds, sequence, message, stderr, revision, cost_bound)
SELECT run_id, instance_id, solver_id, repeat, provenance_id, status, cost, expected_cost, sd_cost,
       lower_bound, seconds, cpu_seconds, sequence, message, stderr, coalesce(revision, 1),
       CASE WHEN kind = 'dp' THEN cost END
FROM old_run_records LEFT JOIN solvers USING (solver_id);
DROP TABLE old_run_records;

-- How many jobs the run's sequence has late on the draw. tracker fills it in for older rows, in this same transaction.
ALTER TABLE draw_costs ADD COLUMN late_jobs INTEGER;

ALTER TABLE traces ADD COLUMN seconds REAL CHECK (seconds >= 0);  -- when a command's answer arrived

-- Numbers that a command reports about its own run.
CREATE TABLE metric_records (
    run_id INTEGER NOT NULL REFERENCES run_records ON DELETE CASCADE,
    name   TEXT    NOT NULL,
    value  REAL,                        -- NULL for NaN, and for what is no number
    PRIMARY KEY (run_id, name)
) WITHOUT ROWID;

-- The views that users query -----------------------------------------------------------------------------------------

DROP VIEW runs;
CREATE VIEW runs AS
SELECT run_id, instance_id, instance, n, solver, repeat, status, sequence, cost, expected_cost, sd_cost, lower_bound,
       seconds, cpu_seconds, message, stderr, provenance_id, r.revision, cost_bound, peak_memory, stdout
FROM run_records r JOIN instance_records USING (instance_id) JOIN solvers USING (solver_id);

DROP VIEW instances;
CREATE VIEW instances AS
SELECT instance_id, instance_set, instance, n, tf, rdd, published_cost
FROM instance_records JOIN instance_sets USING (instance_set_id);

DROP VIEW jobs;
CREATE VIEW jobs AS
SELECT instance_id, job, 1.0 * p / time_scale AS p, 1.0 * w / weight_scale AS w, 1.0 * d / time_scale AS d, name,
       cv * p / time_scale AS sd, job_group
FROM job_records JOIN instance_records USING (instance_id);

DROP VIEW costs;
CREATE VIEW costs AS
SELECT run_id, instance_id, instance, n, solver, repeat, noise, draw, c.cost, late_jobs
FROM runs CROSS JOIN noises CROSS JOIN draw_costs c NOT INDEXED USING (run_id, noise_id);

CREATE VIEW histories AS
SELECT noise, record, estimate, ratio, job_group
FROM history_records JOIN noises USING (noise_id);

CREATE VIEW metrics AS
SELECT run_id, name, value
FROM metric_records;

-- What `compare` and `ranks` can judge a successful run by. It has a delta once all its draws are scored, and that is
-- NULL if no error is defined. These joins take half as long as `errors`, which serves every reference at once.
-- NOT INDEXED keeps SQLite to the primary keys, where it would build a far worse index of its own.
CREATE VIEW run_measures AS
SELECT r.instance_id, r.solver_id, 'delta' AS measure, z.noise, k.reference,
       avg(coalesce((c.cost - s.cost) / s.cost, CASE WHEN c.cost = 0 THEN 0.0 END)) AS value
FROM run_records r CROSS JOIN noises z CROSS JOIN reference_kinds k
CROSS JOIN shared_references s NOT INDEXED
        ON s.instance_id = r.instance_id AND s.noise_id = z.noise_id AND s.reference = +k.reference
CROSS JOIN draw_costs c NOT INDEXED ON c.run_id = r.run_id AND c.noise_id = z.noise_id AND c.draw = s.draw
GROUP BY r.run_id, z.noise, k.reference HAVING count(*) = z.draws
UNION ALL
SELECT r.instance_id, r.solver_id, 'delta', z.noise, k.reference,
       avg(coalesce((c.cost - w.cost) / w.cost, CASE WHEN c.cost = 0 THEN 0.0 END))
FROM run_records r CROSS JOIN noises z CROSS JOIN reference_kinds k ON k.reference LIKE 'warm'
CROSS JOIN warm_references w NOT INDEXED ON w.run_id = r.run_id AND w.noise_id = z.noise_id
CROSS JOIN draw_costs c NOT INDEXED ON c.run_id = r.run_id AND c.noise_id = z.noise_id AND c.draw = w.draw
GROUP BY r.run_id, z.noise, k.reference HAVING count(*) = z.draws
UNION ALL
SELECT instance_id, solver_id, 'cost', NULL, NULL, cost FROM run_records WHERE status = 'ok'
UNION ALL
SELECT instance_id, solver_id, 'expected_cost', NULL, NULL, expected_cost FROM run_records WHERE status = 'ok'
UNION ALL
SELECT instance_id, solver_id, 'seconds', NULL, NULL, seconds FROM run_records WHERE status = 'ok';
