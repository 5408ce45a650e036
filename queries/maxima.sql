-- The largest errors, and where they occurred: the worst instance (by delta, its mean error) and the worst single draw.
-- Ties go to the first instance by name, then the first repeat and draw.
-- `by_instance` lists [id, draws, delta, worst error], so that a best is marked only on shared instances.
--
-- Optional filters; unbound or NULL means all. In the sqlite3 shell: .parameter set ?1 "'warm'"
--   ?1 a reference    ?2 instance sets    ?3 noises    ?4 solvers    (?2 to ?4 are JSON arrays of names)
WITH members AS MATERIALIZED (  -- each instance counts under its size, under 'all' and perhaps under its set
    SELECT instance_id, size FROM report_groups
    WHERE (?2 IS NULL OR instance_set IN (SELECT value FROM json_each(?2)))
),
sizes AS (SELECT size, count(*) AS planned FROM members GROUP BY size),
per_run AS MATERIALIZED (  -- beside max(), SQLite takes the bare columns from the row of the maximum
    SELECT instance_id, instance, solver, repeat, noise, reference, max(error) AS worst, draw, cost, reference_cost,
           avg(error) AS mean_error, count(*) AS scored, count(*) - count(error) AS undefined
    FROM errors
    WHERE (?1 IS NULL OR reference = ?1)
      AND (?3 IS NULL OR noise IN (SELECT value FROM json_each(?3)))
      AND (?4 IS NULL OR solver IN (SELECT value FROM json_each(?4)))
    GROUP BY run_id, noise, reference
),
with_delta AS MATERIALIZED (
    SELECT *, avg(mean_error) OVER (PARTITION BY instance_id, solver, noise, reference) AS delta FROM per_run
),
per_instance AS (
    SELECT noise, reference, solver, instance_id, sum(scored) AS scored, max(delta) AS delta, max(worst) AS worst
    FROM with_delta GROUP BY noise, reference, solver, instance_id
),
bases AS (
    SELECT noise, reference, size, solver, json_group_array(json_array(instance_id, scored, delta, worst)) AS by_instance
    FROM per_instance JOIN members USING (instance_id) GROUP BY noise, reference, size, solver
),
ranked AS (
    SELECT *, row_number() OVER (grouped ORDER BY worst DESC, instance, repeat) AS place,
           max(delta) OVER grouped AS max_instance_error,
           first_value(instance) OVER (grouped ORDER BY delta DESC, instance) AS worst_instance,
           sum(scored) OVER grouped AS all_scored, sum(undefined) OVER grouped AS all_undefined
    FROM with_delta JOIN members USING (instance_id)
    WINDOW grouped AS (PARTITION BY noise, reference, size, solver)
)
SELECT noise, reference, size AS n, solver, max_instance_error, iif(worst IS NULL, NULL, worst_instance) AS worst_instance,
       worst AS max_draw_error, iif(worst IS NULL, NULL, instance) AS worst_draw_instance,
       iif(worst IS NULL, NULL, repeat) AS worst_repeat, iif(worst IS NULL, NULL, draw) AS worst_draw,
       iif(worst IS NULL, NULL, cost) AS cost, iif(worst IS NULL, NULL, reference_cost) AS reference_cost,
       all_undefined AS undefined, all_scored AS draws, 1.0 * all_scored / (planned * repeats * noises.draws) AS coverage,
       by_instance
FROM ranked JOIN bases USING (noise, reference, size, solver)
JOIN sizes USING (size) JOIN noises USING (noise) JOIN solvers USING (solver)
WHERE place = 1
ORDER BY noise_id, instr('cold warm optimum best', reference), size = 'all', size LIKE 'set %', CAST(size AS INTEGER), length(size), size, solver_id;
