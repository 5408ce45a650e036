-- One file is one study. Migrations are append-only: sqlx refuses a file whose applied migrations have changed.
-- docs/schema.md says which of these names users may rely on.

-- "STBT". It lets tracker recognise its own files from the header alone.
PRAGMA application_id = 1398030932;

-- The plan -----------------------------------------------------------------------------------------------------------

CREATE TABLE study (
    study_id         INTEGER PRIMARY KEY CHECK (study_id = 1),
    identity         TEXT    NOT NULL,  -- random, and shared with the study's shards
    seed             INTEGER NOT NULL CHECK (seed >= 0),
    reference_search TEXT    NOT NULL CHECK (json_valid(reference_search)),  -- AD's settings for cold and warm
    directory        TEXT,              -- the folder of the study file
    shard            TEXT               -- "3 of 16" in a shard
);

CREATE TABLE reference_kinds (
    reference TEXT    NOT NULL PRIMARY KEY CHECK (reference IN ('cold', 'warm', 'optimum')),
    revision  INTEGER NOT NULL          -- of the algorithm behind it
) WITHOUT ROWID;

CREATE TABLE instance_sets (
    instance_set_id INTEGER PRIMARY KEY,
    instance_set    TEXT NOT NULL UNIQUE,
    source          TEXT NOT NULL CHECK (json_valid(source))  -- the generator's design, or the files imported
);

CREATE TABLE noises (
    noise_id     INTEGER PRIMARY KEY,
    noise        TEXT    NOT NULL UNIQUE,
    distribution TEXT    NOT NULL,
    cv           REAL    CHECK (cv > 0),
    draws        INTEGER NOT NULL CHECK (draws >= 1)
);

CREATE TABLE solvers (
    solver_id  INTEGER PRIMARY KEY,
    solver     TEXT    NOT NULL UNIQUE,
    kind       TEXT    NOT NULL,
    definition TEXT    NOT NULL CHECK (json_valid(definition)),  -- every parameter, defaults included
    repeats    INTEGER NOT NULL CHECK (repeats >= 1),
    revision   INTEGER NOT NULL,
    files_hash TEXT,                    -- SHA-256 of the files that a command declares
    directory  TEXT                     -- where a command starts
);

-- The input. Times and weights are whole ticks, so that sums are exact; the views divide them by the scales. ----------

CREATE TABLE instance_records (
    instance_id     INTEGER PRIMARY KEY,
    instance_set_id INTEGER NOT NULL REFERENCES instance_sets,
    instance        TEXT    NOT NULL UNIQUE,
    n               INTEGER NOT NULL CHECK (n >= 1),
    tf              REAL    CHECK (tf BETWEEN 0 AND 1),
    rdd             REAL    CHECK (rdd BETWEEN 0 AND 1),
    time_scale      INTEGER NOT NULL CHECK (time_scale >= 10000),
    weight_scale    INTEGER NOT NULL CHECK (weight_scale >= 1)
);

CREATE TABLE job_records (
    instance_id INTEGER NOT NULL REFERENCES instance_records,
    job         INTEGER NOT NULL CHECK (job >= 1),
    p           INTEGER NOT NULL CHECK (p > 0),
    w           INTEGER NOT NULL CHECK (w >= 0),
    d           INTEGER NOT NULL,
    name        TEXT,
    PRIMARY KEY (instance_id, job)
) WITHOUT ROWID;

-- One row a draw, not a job: a third of the size, and one read for the solver.
CREATE TABLE perturbations (
    instance_id INTEGER NOT NULL REFERENCES instance_records,
    noise_id    INTEGER NOT NULL REFERENCES noises,
    draw        INTEGER NOT NULL CHECK (draw >= 1),
    durations   TEXT    NOT NULL,       -- a JSON array of ticks, by job
    PRIMARY KEY (instance_id, noise_id, draw)
);

-- The results, with costs in the user's units. There are no rows for work in progress. --------------------------------

CREATE TABLE provenance (
    provenance_id   INTEGER PRIMARY KEY,
    identity        TEXT    NOT NULL UNIQUE,  -- random, so that merging twice adds nothing
    tracker_version TEXT    NOT NULL,
    command_line    TEXT    NOT NULL,
    host            TEXT    NOT NULL,
    cpu             TEXT    NOT NULL,
    threads         INTEGER NOT NULL CHECK (threads >= 1),
    started_at      TEXT    NOT NULL,
    finished_at     TEXT,                     -- NULL while running, and after a kill
    git_commit      TEXT,
    git_dirty       INTEGER CHECK (git_dirty IN (0, 1))
);

CREATE TABLE run_records (
    run_id        INTEGER PRIMARY KEY,
    instance_id   INTEGER NOT NULL REFERENCES instance_records,
    solver_id     INTEGER NOT NULL REFERENCES solvers,
    repeat        INTEGER NOT NULL CHECK (repeat >= 1),
    provenance_id INTEGER NOT NULL REFERENCES provenance,
    status        TEXT    NOT NULL CHECK (status = 'ok' OR status = 'failed' OR status = 'timeout' OR status = 'invalid'),
    cost          REAL    CHECK (cost >= 0),
    expected_cost REAL    CHECK (expected_cost >= 0),
    sd_cost       REAL    CHECK (sd_cost >= 0),
    lower_bound   REAL    CHECK (lower_bound >= 0),
    seconds       REAL    NOT NULL CHECK (seconds >= 0),
    cpu_seconds   REAL    NOT NULL CHECK (cpu_seconds >= 0),
    sequence      TEXT,
    message       TEXT,                 -- why the run is not ok
    stderr        TEXT,                 -- the end of a command's
    UNIQUE (instance_id, solver_id, repeat),
    CHECK ((status = 'ok') = (sequence IS NOT NULL)),
    CHECK ((status = 'ok') = (cost + expected_cost + sd_cost IS NOT NULL))
);

CREATE TABLE traces (
    run_id    INTEGER NOT NULL REFERENCES run_records ON DELETE CASCADE,
    iteration INTEGER NOT NULL CHECK (iteration >= 0),
    objective REAL    NOT NULL,
    PRIMARY KEY (run_id, iteration)
) WITHOUT ROWID;

-- What a run's sequence costs on a draw of its instance.
CREATE TABLE draw_costs (
    run_id   INTEGER NOT NULL REFERENCES run_records ON DELETE CASCADE,
    noise_id INTEGER NOT NULL REFERENCES noises,
    draw     INTEGER NOT NULL CHECK (draw >= 1),
    cost     REAL    NOT NULL CHECK (cost >= 0),
    PRIMARY KEY (run_id, noise_id, draw)
) WITHOUT ROWID;

-- The references that all solvers share: cold and optimum.
CREATE TABLE shared_references (
    instance_id INTEGER NOT NULL,
    noise_id    INTEGER NOT NULL,
    draw        INTEGER NOT NULL,
    reference   TEXT    NOT NULL REFERENCES reference_kinds CHECK (reference <> 'warm'),
    cost        REAL    NOT NULL CHECK (cost >= 0),
    sequence    TEXT    NOT NULL,
    PRIMARY KEY (instance_id, noise_id, reference, draw),
    FOREIGN KEY (instance_id, noise_id, draw) REFERENCES perturbations
) WITHOUT ROWID;

-- The reference that starts from a run's own sequence.
CREATE TABLE warm_references (
    run_id   INTEGER NOT NULL,
    noise_id INTEGER NOT NULL,
    draw     INTEGER NOT NULL,
    cost     REAL    NOT NULL CHECK (cost >= 0),
    sequence TEXT    NOT NULL,
    PRIMARY KEY (run_id, noise_id, draw),
    FOREIGN KEY (run_id, noise_id, draw) REFERENCES draw_costs ON DELETE CASCADE
) WITHOUT ROWID;

-- The views that users query ------------------------------------------------------------------------------------------

CREATE VIEW instances AS
SELECT instance_id, instance_set, instance, n, tf, rdd
FROM instance_records JOIN instance_sets USING (instance_set_id);

CREATE VIEW jobs AS
SELECT instance_id, job, 1.0 * p / time_scale AS p, 1.0 * w / weight_scale AS w, 1.0 * d / time_scale AS d, name
FROM job_records JOIN instance_records USING (instance_id);

CREATE VIEW perturbed_jobs AS
SELECT x.instance_id, noise, draw, each.key + 1 AS job, 1.0 * each.value / time_scale AS p
FROM instance_records CROSS JOIN noises
CROSS JOIN perturbations x USING (instance_id, noise_id)
CROSS JOIN json_each(x.durations) AS each;

CREATE VIEW runs AS
SELECT run_id, instance_id, instance, n, solver, repeat, status, sequence, cost, expected_cost, sd_cost, lower_bound,
       seconds, cpu_seconds, message, stderr, provenance_id
FROM run_records JOIN instance_records USING (instance_id) JOIN solvers USING (solver_id);

CREATE VIEW costs AS
SELECT run_id, instance_id, instance, n, solver, repeat, noise, draw, c.cost
FROM runs CROSS JOIN noises CROSS JOIN draw_costs c NOT INDEXED USING (run_id, noise_id);

CREATE VIEW reference_runs AS
SELECT instance_id, noise, draw, reference, NULL AS run_id, cost, sequence
FROM shared_references JOIN noises USING (noise_id)
UNION ALL
SELECT instance_id, noise, draw, 'warm', run_id, w.cost, w.sequence
FROM run_records CROSS JOIN warm_references w USING (run_id) JOIN noises USING (noise_id);

-- CROSS JOIN fixes the loop order, so that grouping by run, noise and reference needs no sort.
-- NOT INDEXED leaves the primary key, and stops SQLite from building a slow index on the noise alone.
-- Each LEFT JOIN has a NULL key, and so does no search, for the references that are not its own.
CREATE VIEW errors AS
SELECT run_id, instance_id, instance, n, solver, repeat, noise, draw, reference, cost, reference_cost,
       coalesce((cost - reference_cost) / reference_cost, CASE WHEN cost = 0 THEN 0.0 END) AS error  -- x / 0 is NULL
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

-- `delta` is the paper's Δ: the mean error over the draws, then over the repeats. NULL if no error is defined.
-- The repeats are folded by a window, through which SQLite passes a filter on the reference; a GROUP BY stops it.
CREATE VIEW instance_errors AS
SELECT instance_id, instance_set, instance, n, tf, rdd, solver, noise, reference,
       delta, mean_square, runs, draws, undefined, total_cost, total_reference_cost
FROM (
    SELECT instance_id, solver, noise, reference, row_number() OVER repeats AS place,
           avg(delta) OVER repeats AS delta, avg(mean_square) OVER repeats AS mean_square, count(*) OVER repeats AS runs,
           sum(draws) OVER repeats AS draws, sum(undefined) OVER repeats AS undefined,
           sum(cost) OVER repeats AS total_cost, sum(reference_cost) OVER repeats AS total_reference_cost
    FROM (
        SELECT instance_id, solver, noise, reference, avg(error) AS delta, avg(error * error) AS mean_square,
               count(*) AS draws, count(*) - count(error) AS undefined, sum(cost) AS cost,
               sum(reference_cost) AS reference_cost
        FROM errors
        GROUP BY run_id, noise, reference
    )
    WINDOW repeats AS (PARTITION BY instance_id, solver, noise, reference)
) CROSS JOIN instances USING (instance_id)
WHERE place = 1;

-- Planned minus stored. A failed run is not pending, and has no draws to score.
CREATE VIEW pending_work AS
SELECT instance_id, n, failed_runs, planned_runs - stored_runs AS runs,
       (planned_runs - failed_runs) * draws - stored_costs AS costs,
       (planned_runs - failed_runs) * draws * warm - stored_warm AS warm_references,
       draws * shared - stored_shared AS shared_references,
       stored_costs + stored_shared > 0 AS started
FROM (
    SELECT i.instance_id, i.n,
           (SELECT coalesce(sum(repeats), 0) FROM solvers) AS planned_runs,
           (SELECT coalesce(sum(draws), 0) FROM noises) AS draws,
           (SELECT count(*) FROM reference_kinds WHERE reference = 'warm') AS warm,
           (SELECT count(*) FROM reference_kinds WHERE reference <> 'warm') AS shared,
           count(r.run_id) AS stored_runs,
           count(CASE WHEN r.status <> 'ok' THEN 1 END) AS failed_runs,
           sum((SELECT count(*) FROM draw_costs c WHERE c.run_id = r.run_id)) AS stored_costs,
           sum((SELECT count(*) FROM warm_references w WHERE w.run_id = r.run_id)) AS stored_warm,
           (SELECT count(*) FROM shared_references s WHERE s.instance_id = i.instance_id) AS stored_shared
    FROM instance_records i LEFT JOIN run_records r ON r.instance_id = i.instance_id
    GROUP BY i.instance_id
);
