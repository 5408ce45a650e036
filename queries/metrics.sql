-- The metrics that programs reported in successful runs. The summaries are of the finite values, and `not_finite` counts
-- the rest: the infinities, NaN and values that were not numbers.
--
-- Optional filters; unbound or NULL means all. In the sqlite3 shell: .parameter set ?1 "'warm'"
--   ?1 a reference    ?2 instance sets    ?3 noises    ?4 solvers    (?2 to ?4 are JSON arrays of names)
--   ?7 instances, as a JSON array of their ids
WITH members AS MATERIALIZED (  -- each instance counts under its size, under 'all' and perhaps under its set
    SELECT instance_id, size FROM report_groups
    WHERE (?2 IS NULL OR instance_set IN (SELECT value FROM json_each(?2)))
      AND (?7 IS NULL OR instance_id IN (SELECT value FROM json_each(?7)))
),
reported AS (
    SELECT name, size, solver, iif(abs(value) < 1e999, value, NULL) AS value
    FROM metrics JOIN runs USING (run_id) JOIN members USING (instance_id)
    WHERE status = 'ok' AND (?4 IS NULL OR solver IN (SELECT value FROM json_each(?4)))
),
ranked AS (
    SELECT *, row_number() OVER (grouped ORDER BY value NULLS LAST) AS place, count(value) OVER grouped AS finite
    FROM reported
    WINDOW grouped AS (PARTITION BY name, size, solver)
)
SELECT name, size AS n, solver, count(*) AS runs, avg(value) AS mean,
       avg(value) FILTER (WHERE place IN ((finite + 1) / 2, (finite + 2) / 2)) AS median,
       min(value) AS min, max(value) AS max, count(*) - count(value) AS not_finite
FROM ranked JOIN solvers USING (solver)
GROUP BY name, size, solver_id
ORDER BY name, size = 'all', size LIKE 'set %', CAST(size AS INTEGER), length(size), size, solver_id;
