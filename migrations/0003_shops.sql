-- Format 3: every shop and objective. It runs with foreign keys off, so that dropping a table in order to change its CHECKs
-- deletes no child rows. A table is copied and not renamed, since a rename would rewrite the references to it elsewhere.
-- New columns go last in their views, and have names that no earlier view uses.

-- The plan -----------------------------------------------------------------------------------------------------------

CREATE TEMP TABLE old_study AS SELECT * FROM study;
DROP TABLE study;
CREATE TABLE study (
    study_id           INTEGER PRIMARY KEY CHECK (study_id = 1),
    identity           TEXT    NOT NULL,  -- random, and shared with the study's shards
    seed               INTEGER NOT NULL CHECK (seed >= 0),
    reference_search   TEXT    NOT NULL CHECK (json_valid(reference_search)),  -- the settings of the references' searches
    directory          TEXT,              -- the folder of the study file
    shard              TEXT,              -- "3 of 16" in a shard
    objective          TEXT    NOT NULL DEFAULT 'late',  -- tracker checks the name, so a new objective needs no migration
    relative_directory TEXT               -- `directory` as seen from the folder of this file
);
INSERT INTO study (study_id, identity, seed, reference_search, directory, shard, objective, relative_directory)
SELECT study_id, identity, seed, reference_search, directory, shard, objective, relative_directory FROM old_study;
DROP TABLE old_study;

ALTER TABLE noises ADD COLUMN varies TEXT NOT NULL DEFAULT '["durations"]' CHECK (json_valid(varies));
ALTER TABLE noises ADD COLUMN breakdown_every REAL CHECK (breakdown_every > 0);  -- the mean times up and down
ALTER TABLE noises ADD COLUMN breakdown_repair REAL CHECK (breakdown_repair > 0);
ALTER TABLE noises ADD COLUMN execution TEXT NOT NULL DEFAULT 'early' CHECK (execution IN ('early', 'planned'));
-- A level of a grid has the grid's name, which also names its random stream, and a JSON array of the grid's parameters.
ALTER TABLE noises ADD COLUMN noise_family TEXT;
ALTER TABLE noises ADD COLUMN swept TEXT;

-- A solver's identity outlives its name, so that a shard's runs find their version. Its seeds come from `seeds`.
ALTER TABLE solvers ADD COLUMN solver_identity TEXT NOT NULL DEFAULT '';
ALTER TABLE solvers ADD COLUMN seeds TEXT NOT NULL DEFAULT '';
ALTER TABLE solvers ADD COLUMN on_sets TEXT;     -- a JSON array of the sets that it runs on, or NULL for all
ALTER TABLE solvers ADD COLUMN version_of TEXT;  -- in a kept version, the name of the solver that has replaced it
ALTER TABLE solvers ADD COLUMN version_number INTEGER NOT NULL DEFAULT 1 CHECK (version_number >= 1);
ALTER TABLE solvers ADD COLUMN version_note TEXT;
-- A member of a grid has the grid's name, and a JSON object of the values that are in its own name.
ALTER TABLE solvers ADD COLUMN grid TEXT;
ALTER TABLE solvers ADD COLUMN grid_values TEXT;
ALTER TABLE solvers ADD COLUMN space TEXT CHECK (json_valid(space));  -- what `tune` may search, as in the study file
UPDATE solvers SET solver_identity = solver || '@1', seeds = solver;

-- When a version was planned, and the commit of its folder then.
CREATE TABLE version_stamps (
    solver_id  INTEGER PRIMARY KEY REFERENCES solvers ON DELETE CASCADE,
    created_at TEXT    NOT NULL,
    git_commit TEXT,
    git_dirty  INTEGER
);

CREATE TABLE file_contents (
    content_hash TEXT PRIMARY KEY,  -- SHA-256
    content      BLOB NOT NULL
);

-- The files of each version, which all solvers with the same `files` share. One that is too large has no content.
CREATE TABLE version_files (
    files_hash    TEXT    NOT NULL,
    declared      TEXT    NOT NULL,  -- the solver's `files`, as JSON
    path          TEXT    NOT NULL,
    content_hash  TEXT    NOT NULL,
    bytes         INTEGER NOT NULL CHECK (bytes >= 0),
    is_executable INTEGER NOT NULL CHECK (is_executable IN (0, 1)),
    PRIMARY KEY (files_hash, declared, path)
) WITHOUT ROWID;

-- The input ----------------------------------------------------------------------------------------------------------

CREATE TEMP TABLE old_instance_records AS SELECT * FROM instance_records;
DROP TABLE instance_records;
CREATE TABLE instance_records (
    instance_id     INTEGER PRIMARY KEY,
    instance_set_id INTEGER NOT NULL REFERENCES instance_sets,
    instance        TEXT    NOT NULL UNIQUE,
    n               INTEGER NOT NULL CHECK (n >= 1),
    tf              REAL    CHECK (tf BETWEEN 0 AND 1),
    rdd             REAL    CHECK (rdd BETWEEN 0 AND 1),
    time_scale      INTEGER NOT NULL CHECK (time_scale >= 10000),
    weight_scale    INTEGER NOT NULL CHECK (weight_scale >= 1),
    published_cost  REAL,
    import_revision INTEGER NOT NULL DEFAULT 1,  -- of the importer when the instance was stored
    shop            TEXT    NOT NULL DEFAULT 'single' CHECK (shop IN ('single', 'parallel', 'flow', 'job', 'flexible')),
    machines        INTEGER NOT NULL DEFAULT 1 CHECK (machines >= 1),
    step_count      INTEGER NOT NULL CHECK (step_count >= n),
    has_releases    INTEGER NOT NULL DEFAULT 0 CHECK (has_releases IN (0, 1)),
    has_setups      INTEGER NOT NULL DEFAULT 0 CHECK (has_setups IN (0, 1))
);
INSERT INTO instance_records (instance_id, instance_set_id, instance, n, tf, rdd, time_scale, weight_scale, published_cost, import_revision, step_count)
SELECT instance_id, instance_set_id, instance, n, tf, rdd, time_scale, weight_scale, published_cost, import_revision, n FROM old_instance_records;
DROP TABLE old_instance_records;

-- `p` is the sum of the job's least durations. A job with no due date has a distant `d`, which the views hide.
ALTER TABLE job_records ADD COLUMN release INTEGER NOT NULL DEFAULT 0 CHECK (release >= 0);
ALTER TABLE job_records ADD COLUMN has_due_date INTEGER NOT NULL DEFAULT 1 CHECK (has_due_date IN (0, 1));

-- A step on one of the machines that can do it. The shop `single` has no rows, since its jobs say it all.
-- `slot` is the place of the duration in a draw's array. Identical parallel machines share one.
CREATE TABLE operation_records (
    instance_id INTEGER NOT NULL REFERENCES instance_records,
    slot        INTEGER NOT NULL CHECK (slot >= 0),
    machine     INTEGER NOT NULL CHECK (machine >= 1),
    job         INTEGER NOT NULL CHECK (job >= 1),
    step        INTEGER NOT NULL CHECK (step >= 1),
    p           INTEGER NOT NULL CHECK (p >= 0),
    PRIMARY KEY (instance_id, slot, machine)
) WITHOUT ROWID;
CREATE INDEX operation_records_by_job ON operation_records (instance_id, job, step);

-- One machine's set-ups, as a JSON array of multiples of `unit` ticks: n for its first job, then n after each job.
CREATE TABLE setup_records (
    instance_id INTEGER NOT NULL REFERENCES instance_records,
    machine     INTEGER NOT NULL CHECK (machine >= 1),
    unit        INTEGER NOT NULL CHECK (unit >= 1),
    multiples   TEXT    NOT NULL,
    PRIMARY KEY (instance_id, machine)
);

-- JSON arrays of ticks, each NULL where a draw has the nominal values. A job with no due date has a distant one.
ALTER TABLE perturbations ADD COLUMN due TEXT;
ALTER TABLE perturbations ADD COLUMN releases TEXT;
ALTER TABLE perturbations ADD COLUMN setups TEXT;   -- machine after machine, each as in `setup_records`
ALTER TABLE perturbations ADD COLUMN outages TEXT;  -- a list of [start, finish] for each machine

-- The results. A maximum lateness can be negative, and only some problems have an expected cost. ------------------------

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
    cost          REAL,
    expected_cost REAL,
    sd_cost       REAL    CHECK (sd_cost >= 0),
    lower_bound   REAL,
    seconds       REAL    CHECK (seconds >= 0),  -- a recorded run may have neither time
    cpu_seconds   REAL    CHECK (cpu_seconds >= 0),
    sequence      TEXT,
    message       TEXT,                 -- why the run is not ok, or why some of its answers did not count
    stderr        TEXT,                 -- the end of a command's
    revision      INTEGER NOT NULL,     -- of the algorithm, so that an improved one can continue a study
    cost_bound    REAL,   -- no schedule has a smaller nominal cost
    peak_memory   INTEGER CHECK (peak_memory >= 0),  -- of a command, in bytes
    stdout        TEXT,                 -- the end of a command's
    -- A JSON array of [job, step, machine, position, start, finish] in ticks. NULL where sums of durations give it.
    timetable     TEXT,
    UNIQUE (instance_id, solver_id, repeat),
    CHECK ((status = 'ok') = (sequence IS NOT NULL)),
    CHECK ((status = 'ok') = (cost IS NOT NULL))
);
INSERT INTO run_records (run_id, instance_id, solver_id, repeat, provenance_id, status, cost, expected_cost, sd_cost, lower_bound,
       seconds, cpu_seconds, sequence, message, stderr, revision, cost_bound, peak_memory, stdout)
SELECT run_id, instance_id, solver_id, repeat, provenance_id, status, cost, expected_cost, sd_cost, lower_bound,
       seconds, cpu_seconds, sequence, message, stderr, revision, cost_bound, peak_memory, stdout FROM old_run_records;
DROP TABLE old_run_records;

CREATE TEMP TABLE old_draw_costs AS SELECT * FROM draw_costs;
DROP TABLE draw_costs;
CREATE TABLE draw_costs (
    run_id   INTEGER NOT NULL REFERENCES run_records ON DELETE CASCADE,
    noise_id INTEGER NOT NULL REFERENCES noises,
    draw     INTEGER NOT NULL CHECK (draw >= 1),
    cost     REAL    NOT NULL,
    late_jobs INTEGER,
    start_deviation REAL,  -- the mean over the steps of |start - nominal start|
    PRIMARY KEY (run_id, noise_id, draw)
) WITHOUT ROWID;
INSERT INTO draw_costs (run_id, noise_id, draw, cost, late_jobs)
SELECT run_id, noise_id, draw, cost, late_jobs FROM old_draw_costs;
DROP TABLE old_draw_costs;

CREATE TEMP TABLE old_shared_references AS SELECT * FROM shared_references;
DROP TABLE shared_references;
CREATE TABLE shared_references (
    instance_id INTEGER NOT NULL,
    noise_id    INTEGER NOT NULL,
    draw        INTEGER NOT NULL,
    reference   TEXT    NOT NULL REFERENCES reference_kinds CHECK (reference <> 'warm'),
    cost        REAL    NOT NULL,
    sequence    TEXT    NOT NULL,
    PRIMARY KEY (instance_id, noise_id, reference, draw),
    FOREIGN KEY (instance_id, noise_id, draw) REFERENCES perturbations
) WITHOUT ROWID;
INSERT INTO shared_references (instance_id, noise_id, draw, reference, cost, sequence)
SELECT instance_id, noise_id, draw, reference, cost, sequence FROM old_shared_references;
DROP TABLE old_shared_references;

CREATE TEMP TABLE old_warm_references AS SELECT * FROM warm_references;
DROP TABLE warm_references;
CREATE TABLE warm_references (
    run_id   INTEGER NOT NULL,
    noise_id INTEGER NOT NULL,
    draw     INTEGER NOT NULL,
    cost     REAL    NOT NULL,
    sequence TEXT    NOT NULL,
    PRIMARY KEY (run_id, noise_id, draw),
    FOREIGN KEY (run_id, noise_id, draw) REFERENCES draw_costs ON DELETE CASCADE
) WITHOUT ROWID;
INSERT INTO warm_references (run_id, noise_id, draw, cost, sequence)
SELECT run_id, noise_id, draw, cost, sequence FROM old_warm_references;
DROP TABLE old_warm_references;

-- Sums over the draws, which spare the reports from reading them. A row is kept once all of a noise's draws are scored, and
-- is deleted when one of them changes. The views compute whatever has no row, so a missing row costs only time. --------

CREATE TABLE cost_sums (
    run_id          INTEGER NOT NULL REFERENCES run_records ON DELETE CASCADE,
    noise_id        INTEGER NOT NULL REFERENCES noises ON DELETE CASCADE,
    mean            REAL    NOT NULL,
    p95             REAL    NOT NULL,
    cvar95          REAL    NOT NULL,
    worst           REAL    NOT NULL,
    late_jobs       REAL,
    start_deviation REAL,
    PRIMARY KEY (run_id, noise_id)
) WITHOUT ROWID;

CREATE TABLE error_sums (
    run_id               INTEGER NOT NULL REFERENCES run_records ON DELETE CASCADE,
    noise_id             INTEGER NOT NULL REFERENCES noises ON DELETE CASCADE,
    reference            TEXT    NOT NULL,
    delta                REAL,
    mean_square          REAL,
    undefined            INTEGER NOT NULL,
    negative             INTEGER NOT NULL,
    total_cost           REAL    NOT NULL,
    total_reference_cost REAL    NOT NULL,
    worst                REAL,  -- the largest error. The next three are of the first draw that has it
    worst_draw           INTEGER,
    worst_cost           REAL,
    worst_reference_cost REAL,
    PRIMARY KEY (run_id, noise_id, reference)
) WITHOUT ROWID;

CREATE TRIGGER sums_of_changed_noise AFTER UPDATE OF draws ON noises WHEN old.draws <> new.draws BEGIN
    DELETE FROM cost_sums WHERE noise_id = old.noise_id;
    DELETE FROM error_sums WHERE noise_id = old.noise_id;
END;
CREATE TRIGGER sums_of_changed_cost AFTER UPDATE ON draw_costs BEGIN
    DELETE FROM cost_sums WHERE run_id = old.run_id AND noise_id = old.noise_id;
    DELETE FROM error_sums WHERE run_id = old.run_id AND noise_id = old.noise_id;
END;
CREATE TRIGGER sums_of_deleted_cost AFTER DELETE ON draw_costs BEGIN
    DELETE FROM cost_sums WHERE run_id = old.run_id AND noise_id = old.noise_id;
    DELETE FROM error_sums WHERE run_id = old.run_id AND noise_id = old.noise_id;
END;
CREATE TRIGGER sums_of_changed_warm_reference AFTER UPDATE ON warm_references BEGIN
    DELETE FROM error_sums WHERE run_id = old.run_id AND noise_id = old.noise_id AND reference = 'warm';
END;
CREATE TRIGGER sums_of_deleted_warm_reference AFTER DELETE ON warm_references BEGIN
    DELETE FROM error_sums WHERE run_id = old.run_id AND noise_id = old.noise_id AND reference = 'warm';
END;
CREATE TRIGGER sums_of_changed_shared_reference AFTER UPDATE ON shared_references BEGIN
    DELETE FROM error_sums WHERE run_id IN (SELECT run_id FROM run_records WHERE instance_id = old.instance_id)
                             AND noise_id = old.noise_id AND reference = old.reference;
END;
CREATE TRIGGER sums_of_deleted_shared_reference AFTER DELETE ON shared_references BEGIN
    DELETE FROM error_sums WHERE run_id IN (SELECT run_id FROM run_records WHERE instance_id = old.instance_id)
                             AND noise_id = old.noise_id AND reference = old.reference;
END;

-- The views that users query -----------------------------------------------------------------------------------------

DROP VIEW instances;
CREATE VIEW instances AS
SELECT instance_id, instance_set, instance, n, tf, rdd, published_cost, shop, machines
FROM instance_records JOIN instance_sets USING (instance_set_id);

DROP VIEW jobs;
CREATE VIEW jobs AS
SELECT instance_id, job, 1.0 * p / time_scale AS p, 1.0 * w / weight_scale AS w,
       CASE WHEN has_due_date THEN 1.0 * d / time_scale END AS d, name, cv * p / time_scale AS sd, job_group,
       1.0 * release / time_scale AS release
FROM job_records JOIN instance_records USING (instance_id);

CREATE VIEW operations AS
SELECT instance_id, job, 1 AS step, 1 AS machine, 1.0 * p / time_scale AS p
FROM instance_records CROSS JOIN job_records USING (instance_id) WHERE shop = 'single'
UNION ALL
SELECT instance_id, job, step, machine, 1.0 * p / time_scale
FROM instance_records CROSS JOIN operation_records USING (instance_id);

CREATE VIEW setups AS
SELECT instance_id, machine, nullif(each.key / n, 0) AS from_job, each.key % n + 1 AS to_job,
       1.0 * each.value * unit / time_scale AS setup
FROM instance_records CROSS JOIN setup_records s USING (instance_id) CROSS JOIN json_each(s.multiples) AS each;

CREATE VIEW perturbed_operations AS
SELECT x.instance_id, noise, draw, coalesce(o.job, each.key + 1) AS job, coalesce(step, 1) AS step,
       coalesce(machine, 1) AS machine, 1.0 * each.value / time_scale AS p
FROM instance_records CROSS JOIN noises
CROSS JOIN perturbations x USING (instance_id, noise_id)
CROSS JOIN json_each(x.durations) AS each
LEFT JOIN operation_records o ON o.instance_id = x.instance_id AND o.slot = each.key;

-- A job's `p` is the sum of its steps' least durations in the draw. A draw has at least n entries, so the first n number
-- the jobs. With no UNION and no GROUP BY of its own, the view still merges into a user's join.
DROP VIEW perturbed_jobs;
CREATE VIEW perturbed_jobs AS
SELECT x.instance_id, noise, draw, each.key + 1 AS job,
       1.0 * CASE WHEN shop = 'single' THEN each.value ELSE (
           SELECT sum(least) FROM (SELECT min(x.durations ->> slot) AS least FROM operation_records o
                                   WHERE o.instance_id = x.instance_id AND o.job = each.key + 1 GROUP BY step)
       ) END / time_scale AS p
FROM instance_records CROSS JOIN noises
CROSS JOIN perturbations x USING (instance_id, noise_id)
CROSS JOIN json_each(x.durations) AS each
WHERE each.key < n;

CREATE VIEW perturbed_dates AS
SELECT x.instance_id, noise, draw, job,
       CASE WHEN has_due_date THEN 1.0 * coalesce(x.due ->> (job - 1), d) / time_scale END AS d,
       1.0 * coalesce(x.releases ->> (job - 1), release) / time_scale AS release
FROM instance_records CROSS JOIN noises
CROSS JOIN perturbations x USING (instance_id, noise_id)
CROSS JOIN job_records USING (instance_id);

CREATE VIEW perturbed_setups AS
SELECT x.instance_id, noise, draw, each.key / (n * (n + 1)) + 1 AS machine, nullif(each.key / n % (n + 1), 0) AS from_job,
       each.key % n + 1 AS to_job, 1.0 * each.value / time_scale AS setup
FROM instance_records CROSS JOIN noises
CROSS JOIN perturbations x USING (instance_id, noise_id)
CROSS JOIN json_each(x.setups) AS each
UNION ALL
SELECT x.instance_id, noise, draw, machine, nullif(each.key / n, 0), each.key % n + 1, 1.0 * each.value * unit / time_scale
FROM instance_records CROSS JOIN noises
CROSS JOIN perturbations x USING (instance_id, noise_id)
CROSS JOIN setup_records s USING (instance_id) CROSS JOIN json_each(s.multiples) AS each
WHERE x.setups IS NULL;

CREATE VIEW outages AS
SELECT x.instance_id, noise, draw, own.key + 1 AS machine,
       1.0 * (each.value ->> 0) / time_scale AS start, 1.0 * (each.value ->> 1) / time_scale AS finish
FROM instance_records CROSS JOIN noises
CROSS JOIN perturbations x USING (instance_id, noise_id)
CROSS JOIN json_each(x.outages) AS own CROSS JOIN json_each(own.value) AS each;

DROP VIEW runs;
CREATE VIEW runs AS
SELECT run_id, instance_id, instance, n, solver, repeat, status, sequence, cost, expected_cost, sd_cost, lower_bound,
       seconds, cpu_seconds, message, stderr, provenance_id, r.revision, cost_bound, peak_memory, stdout,
       solvers.kind = 'recorded' AS recorded
FROM run_records r JOIN instance_records USING (instance_id) JOIN solvers USING (solver_id);

-- How many runs each solver is to make on each instance of a set. Kept versions and recorded solvers have no rows.
CREATE VIEW planned_repeats AS
SELECT solver_id, instance_set_id, repeats FROM solvers CROSS JOIN instance_sets
WHERE version_of IS NULL AND kind <> 'recorded'
  AND (on_sets IS NULL OR instance_set IN (SELECT value FROM json_each(on_sets)));

-- How many of a noise's draws have a cost of the run, and how many a warm reference.
CREATE VIEW scored_draws AS
SELECT r.run_id, z.noise_id, z.draws,
       coalesce((SELECT z.draws FROM cost_sums s WHERE s.run_id = r.run_id AND s.noise_id = z.noise_id),
                (SELECT count(*) FROM draw_costs c WHERE c.run_id = r.run_id AND c.noise_id = z.noise_id)) AS costs,
       coalesce((SELECT z.draws FROM error_sums s WHERE s.run_id = r.run_id AND s.noise_id = z.noise_id AND s.reference = 'warm'),
                (SELECT count(*) FROM warm_references w WHERE w.run_id = r.run_id AND w.noise_id = z.noise_id)) AS warm
FROM run_records r CROSS JOIN noises z;

-- Recorded runs are planned as far as they exist, and kept versions do not count.
DROP VIEW pending_work;
CREATE VIEW pending_work AS
SELECT instance_id, n, failed_runs, planned_runs - stored_runs AS runs,
       (planned_runs - failed_runs) * draws - stored_costs AS costs,
       (planned_runs - failed_runs) * draws * warm - stored_warm AS warm_references,
       draws * shared - stored_shared AS shared_references,
       stored_costs + stored_shared > 0 AS started
FROM (
    SELECT i.instance_id, i.n,
           coalesce(p.repeats, 0) + count(CASE WHEN r.solver_id IN (SELECT solver_id FROM solvers WHERE kind = 'recorded') THEN 1 END)
               AS planned_runs,
           (SELECT coalesce(sum(draws), 0) FROM noises) AS draws,
           (SELECT count(*) FROM reference_kinds WHERE reference = 'warm') AS warm,
           (SELECT count(*) FROM reference_kinds WHERE reference <> 'warm') AS shared,
           count(r.run_id) AS stored_runs,
           count(CASE WHEN r.status <> 'ok' THEN 1 END) AS failed_runs,
           sum((SELECT coalesce(sum(d.costs), 0) FROM scored_draws d WHERE d.run_id = r.run_id)) AS stored_costs,
           sum((SELECT coalesce(sum(d.warm), 0) FROM scored_draws d WHERE d.run_id = r.run_id)) AS stored_warm,
           (SELECT count(*) FROM shared_references s WHERE s.instance_id = i.instance_id) AS stored_shared
    FROM instance_records i
    LEFT JOIN (SELECT instance_set_id, sum(repeats) AS repeats FROM planned_repeats GROUP BY 1) p USING (instance_set_id)
    LEFT JOIN run_records r
        ON r.instance_id = i.instance_id AND +r.solver_id IN (SELECT solver_id FROM solvers WHERE version_of IS NULL)
    GROUP BY i.instance_id
);

DROP VIEW costs;
CREATE VIEW costs AS
SELECT run_id, instance_id, instance, n, solver, repeat, noise, draw, c.cost, late_jobs, start_deviation
FROM runs CROSS JOIN noises CROSS JOIN draw_costs c NOT INDEXED USING (run_id, noise_id);

-- A machine that never waits needs no stored times. The window passes a filter on the run through.
CREATE VIEW timetables AS
SELECT run_id, each.value ->> 0 AS job, each.value ->> 1 AS step, each.value ->> 2 AS machine, each.value ->> 3 AS position,
       1.0 * (each.value ->> 4) / time_scale AS start, 1.0 * (each.value ->> 5) / time_scale AS finish
FROM run_records r CROSS JOIN instance_records USING (instance_id) CROSS JOIN json_each(r.timetable) AS each
UNION ALL
SELECT run_id, job, 1, 1, position, 1.0 * (ends - p) / time_scale, 1.0 * ends / time_scale
FROM (
    SELECT run_id, job, each.key + 1 AS position, p, time_scale, sum(p) OVER (PARTITION BY run_id ORDER BY each.key) AS ends
    FROM run_records r CROSS JOIN instance_records i USING (instance_id) CROSS JOIN json_each(r.sequence) AS each
    CROSS JOIN job_records j ON j.instance_id = i.instance_id AND j.job = each.value
    WHERE r.timetable IS NULL
);

-- CROSS JOIN fixes the loop order, so that grouping by run, noise and reference needs no sort.
-- NOT INDEXED leaves the primary key, and stops SQLite from building a slow index on the noise alone.
-- Each LEFT JOIN has a NULL key, and so does no search, for the references that are not its own.
DROP VIEW errors;
CREATE VIEW errors AS
SELECT run_id, instance_id, instance, n, solver, repeat, noise, draw, reference, cost, reference_cost,
       coalesce((cost - reference_cost) / abs(reference_cost), CASE WHEN cost = 0 THEN 0.0 END) AS error  -- x / 0 is NULL
FROM (
    SELECT r.run_id, r.instance_id, instance, n, solver, repeat, noise, c.draw, k.reference, c.cost,
           coalesce(s.cost, w.cost) AS reference_cost
    FROM run_records r
    CROSS JOIN instance_records USING (instance_id)
    CROSS JOIN solvers USING (solver_id)
    CROSS JOIN noises z
    CROSS JOIN reference_kinds k
    CROSS JOIN draw_costs c NOT INDEXED ON c.run_id = r.run_id AND c.noise_id = z.noise_id
    LEFT JOIN shared_references s ON s.instance_id = CASE WHEN k.reference <> 'warm' THEN r.instance_id END
        AND s.noise_id = c.noise_id AND s.reference = k.reference AND s.draw = c.draw
    LEFT JOIN warm_references w ON w.run_id = CASE WHEN k.reference = 'warm' THEN r.run_id END
        AND w.noise_id = c.noise_id AND w.draw = c.draw
)
WHERE reference_cost IS NOT NULL;

-- A run's errors over the draws that are scored so far, where `error_sums` has no row.
-- Beside max(), SQLite takes the bare columns from the row of the maximum.
CREATE VIEW unsummed_errors AS
SELECT e.run_id, e.noise, e.reference, count(*) AS scored, avg(error) AS delta, avg(error * error) AS mean_square,
       count(*) - count(error) AS undefined, count(*) FILTER (WHERE cost < reference_cost) AS negative,
       sum(cost) AS total_cost, sum(reference_cost) AS total_reference_cost,
       max(error) AS worst, draw AS worst_draw, cost AS worst_cost, reference_cost AS worst_reference_cost
FROM errors e
WHERE NOT EXISTS (SELECT 1 FROM noises z CROSS JOIN error_sums s ON s.noise_id = z.noise_id
                  WHERE z.noise = e.noise AND s.run_id = e.run_id AND s.reference = e.reference)
GROUP BY e.run_id, e.noise, e.reference;

-- Each run's errors under each noise and reference, over the `scored` draws.
CREATE VIEW run_errors AS
SELECT s.run_id, r.instance_id, r.solver_id, r.repeat, z.noise_id, z.noise, s.reference, z.draws AS scored, true AS is_whole,
       s.delta, s.mean_square, s.undefined, s.negative, s.total_cost, s.total_reference_cost,
       s.worst, s.worst_draw, s.worst_cost, s.worst_reference_cost
FROM error_sums s CROSS JOIN run_records r USING (run_id) CROSS JOIN noises z USING (noise_id)
UNION ALL
SELECT s.run_id, r.instance_id, r.solver_id, r.repeat, z.noise_id, z.noise, s.reference, s.scored, s.scored = z.draws,
       s.delta, s.mean_square, s.undefined, s.negative, s.total_cost, s.total_reference_cost,
       s.worst, s.worst_draw, s.worst_cost, s.worst_reference_cost
FROM unsummed_errors s CROSS JOIN run_records r USING (run_id) CROSS JOIN noises z USING (noise);

-- `delta` is the paper's Δ: the mean error over the draws, then over the repeats. NULL if no error is defined.
DROP VIEW instance_errors;
CREATE VIEW instance_errors AS
SELECT instance_id, instance_set, instance, n, tf, rdd, solver, noise, reference,
       delta, mean_square, runs, draws, undefined, total_cost, total_reference_cost, negative
FROM (
    SELECT instance_id, solver_id, noise, reference, avg(delta) AS delta, avg(mean_square) AS mean_square, count(*) AS runs,
           sum(scored) AS draws, sum(undefined) AS undefined, sum(total_cost) AS total_cost,
           sum(total_reference_cost) AS total_reference_cost, sum(negative) AS negative
    FROM run_errors GROUP BY instance_id, solver_id, noise, reference
) CROSS JOIN instances USING (instance_id) CROSS JOIN solvers USING (solver_id);

-- A run's costs over all the draws of a noise, once each is scored, where `cost_sums` has no row. `p95` is the least cost that
-- 95% of the draws do not exceed, and `cvar95` the mean of the worst 5% of the probability, in which the draw on the edge
-- counts in part. `worse` counts the run's draws that cost more than `cost`.
CREATE VIEW unsummed_costs AS
SELECT run_id, noise_id, sum(cost * times) / total AS mean, min(cost) FILTER (WHERE 20 * worse <= total) AS p95,
       sum(cost * max(min(times, max(total / 20.0, 1) - worse), 0)) / max(total / 20.0, 1) AS cvar95,
       max(cost) AS worst, 1.0 * sum(late_jobs) / total AS late_jobs, sum(start_deviation) / total AS start_deviation
FROM (
    SELECT *, sum(times) OVER (PARTITION BY run_id, noise_id ORDER BY cost DESC) - times AS worse
    FROM (
        SELECT r.run_id, z.noise_id, z.draws AS total, c.cost, count(*) AS times, sum(c.late_jobs) AS late_jobs,
               sum(c.start_deviation) AS start_deviation
        FROM run_records r CROSS JOIN noises z
        CROSS JOIN draw_costs c NOT INDEXED ON c.run_id = r.run_id AND c.noise_id = z.noise_id
        WHERE NOT EXISTS (SELECT 1 FROM cost_sums s WHERE s.run_id = r.run_id AND s.noise_id = z.noise_id)
        GROUP BY r.run_id, z.noise_id, c.cost
    )
)
GROUP BY run_id, noise_id HAVING sum(times) = total;

CREATE VIEW run_risks AS
SELECT run_id, noise_id, mean, p95, cvar95, worst, late_jobs, start_deviation FROM cost_sums
UNION ALL
SELECT run_id, noise_id, mean, p95, cvar95, worst, late_jobs, start_deviation FROM unsummed_costs;

-- What the reports can judge a successful run by. It has a delta once all its draws are scored, and that is
-- NULL if no error is defined.
DROP VIEW run_measures;
CREATE VIEW run_measures AS
SELECT instance_id, solver_id, 'delta' AS measure, noise, reference, delta AS value FROM run_errors WHERE is_whole
UNION ALL
SELECT instance_id, solver_id, 'realised_cost', noise, NULL, mean
FROM run_risks CROSS JOIN run_records USING (run_id) CROSS JOIN noises USING (noise_id)
UNION ALL
SELECT instance_id, solver_id, 'start_deviation', noise, NULL, start_deviation
FROM run_risks CROSS JOIN run_records USING (run_id) CROSS JOIN noises USING (noise_id)
UNION ALL
SELECT instance_id, solver_id, 'p95', noise, NULL, p95
FROM run_risks CROSS JOIN run_records USING (run_id) CROSS JOIN noises USING (noise_id)
UNION ALL
SELECT instance_id, solver_id, 'cvar95', noise, NULL, cvar95
FROM run_risks CROSS JOIN run_records USING (run_id) CROSS JOIN noises USING (noise_id)
UNION ALL
SELECT instance_id, solver_id, 'metric:' || m.name, NULL, NULL, m.value
FROM metric_records m CROSS JOIN run_records USING (run_id) WHERE status = 'ok' AND m.value NOTNULL
UNION ALL
SELECT instance_id, solver_id, 'cost', NULL, NULL, cost FROM run_records WHERE status = 'ok'
UNION ALL
SELECT instance_id, solver_id, 'expected_cost', NULL, NULL, expected_cost FROM run_records WHERE status = 'ok'
UNION ALL
SELECT instance_id, solver_id, 'seconds', NULL, NULL, seconds FROM run_records WHERE status = 'ok';

-- The rows of a report that an instance counts under: its size, as in 40 or '20x5', and 'all'. Where a study has several
-- sets and several machines, one size may be of different shops, so an instance also counts under its set.
CREATE VIEW report_groups AS
SELECT instance_id, instance_set,
       CASE grouping WHEN 0 THEN iif(machines = 1, n, n || 'x' || machines) WHEN 1 THEN 'set ' || instance_set ELSE 'all' END AS size
FROM instances, (SELECT 0 AS grouping UNION ALL SELECT 1 UNION ALL SELECT 2)
WHERE grouping <> 1 OR ((SELECT count(*) FROM instance_sets) > 1
                        AND EXISTS (SELECT 1 FROM instance_records WHERE machines > 1 OR has_releases OR has_setups));

-- Tunings ------------------------------------------------------------------------------------------------------------

-- A tuning has the name that its winner first got. All but `budget` and the winner are fixed when it begins.
CREATE TABLE tunings (
    tuning_id    INTEGER PRIMARY KEY,
    tuning       TEXT    NOT NULL UNIQUE,
    solver_id    INTEGER NOT NULL REFERENCES solvers,
    files_hash   TEXT,
    revision     INTEGER NOT NULL,
    space        TEXT    NOT NULL CHECK (json_valid(space)),
    tuned_sets   TEXT    NOT NULL CHECK (json_valid(tuned_sets)),
    instance_ids TEXT    NOT NULL CHECK (json_valid(instance_ids)),  -- in the order of the stages, which go round and round
    measure      TEXT    NOT NULL,
    noise        TEXT,
    budget       INTEGER NOT NULL CHECK (budget >= 1),
    winner       INTEGER,  -- a configuration, once the budget is spent
    winner_id    INTEGER REFERENCES solvers ON DELETE SET NULL
);

-- Configuration 1 has the solver's defaults.
CREATE TABLE configurations (
    tuning_id     INTEGER NOT NULL REFERENCES tunings ON DELETE CASCADE,
    configuration INTEGER NOT NULL CHECK (configuration >= 1),
    parameters    TEXT    NOT NULL CHECK (json_valid(parameters)),
    PRIMARY KEY (tuning_id, configuration)
) WITHOUT ROWID;

-- Both lists are of configurations. The survivors have the best first, and `spent` counts all runs up to the race's end.
CREATE TABLE race_records (
    tuning_id   INTEGER NOT NULL REFERENCES tunings ON DELETE CASCADE,
    race        INTEGER NOT NULL CHECK (race >= 1),
    challengers TEXT    NOT NULL CHECK (json_valid(challengers)),
    survivors   TEXT    CHECK (json_valid(survivors)),
    spent       INTEGER,
    PRIMARY KEY (tuning_id, race)
) WITHOUT ROWID;

CREATE TABLE trial_records (
    tuning_id     INTEGER NOT NULL,
    configuration INTEGER NOT NULL,
    stage         INTEGER NOT NULL CHECK (stage >= 1),
    race          INTEGER NOT NULL,
    instance_id   INTEGER NOT NULL REFERENCES instance_records,
    seed          INTEGER NOT NULL,
    status        TEXT    NOT NULL,
    value         REAL    CHECK ((value NOTNULL) = (status = 'ok')),
    seconds       REAL,
    message       TEXT,
    PRIMARY KEY (tuning_id, configuration, stage),
    FOREIGN KEY (tuning_id, configuration) REFERENCES configurations ON DELETE CASCADE
) WITHOUT ROWID;
CREATE INDEX trials_by_instance ON trial_records (instance_id);

CREATE VIEW trials AS
SELECT tuning, configuration, parameters, instance, seed, status, value, race, stage, seconds, message
FROM tunings JOIN configurations USING (tuning_id) JOIN trial_records USING (tuning_id, configuration)
JOIN instance_records USING (instance_id);
