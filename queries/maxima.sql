-- The largest errors, and where they occurred: the worst instance (by delta, its mean error) and the worst single draw.
-- Ties go to the first instance by name, then the first repeat and draw.
-- `by_instance` lists [id, draws, delta, worst error], so that the best solver is marked only if all have the same instances.
-- None is marked where `stability` and `pooled_error` show that undefined draws may reverse the order.
--
-- Optional filters; unbound or NULL means all. In the sqlite3 shell: .parameter set ?1 "'warm'"
--   ?1 a reference    ?2 instance sets    ?3 noises    ?4 solvers    (?2 to ?4 are JSON arrays of names)
--   ?7 instances, as a JSON array of their ids
WITH members AS MATERIALIZED (  -- each instance counts under its size, under 'all' and perhaps under its set
    SELECT instance_id, size FROM report_groups
    WHERE (?2 IS NULL OR instance_set IN (SELECT value FROM json_each(?2)))
      AND (?7 IS NULL OR instance_id IN (SELECT value FROM json_each(?7)))
),
sizes AS (SELECT size, count(*) AS planned FROM members GROUP BY size),
per_run AS MATERIALIZED (
    SELECT instance_id, solver_id, repeat, noise_id, reference, worst, worst_draw, worst_cost, worst_reference_cost,
           delta, scored, undefined, total_cost, total_reference_cost
    FROM run_errors
    WHERE (?1 IS NULL OR reference = ?1)
      AND (?3 IS NULL OR noise IN (SELECT value FROM json_each(?3)))
      AND (?4 IS NULL OR solver_id IN (SELECT solver_id FROM solvers JOIN json_each(?4) ON value = solver))
    ORDER BY instance_id, solver_id, noise_id, reference, repeat
),
per_instance AS MATERIALIZED (  -- beside max(), SQLite takes the bare columns from the first row that has the maximum
    SELECT noise_id, reference, solver_id, instance_id, sum(scored) AS scored, sum(undefined) AS undefined, avg(delta) AS delta,
           sum(total_cost) AS total_cost, sum(total_reference_cost) AS total_reference_cost,
           max(worst) AS worst, repeat, worst_draw, worst_cost, worst_reference_cost
    FROM per_run GROUP BY instance_id, solver_id, noise_id, reference
),
grouped AS MATERIALIZED (
    SELECT size, instance, p.*
    FROM members JOIN instance_records USING (instance_id) JOIN per_instance p USING (instance_id) ORDER BY instance
),
worst_instances AS (
    SELECT noise_id, reference, size, solver_id, max(delta) AS max_instance_error, instance AS worst_instance
    FROM grouped GROUP BY noise_id, reference, size, solver_id
),
worst_draws AS (
    SELECT noise_id, reference, size, solver_id, max(worst) AS worst, instance, repeat, worst_draw, worst_cost, worst_reference_cost,
           sum(scored) AS all_scored, sum(undefined) AS all_undefined, avg(delta) AS stability,
           (sum(total_cost) - sum(total_reference_cost)) / nullif(abs(sum(total_reference_cost)), 0) AS pooled_error,
           json_group_array(json_array(instance_id, scored, delta, worst)) AS by_instance
    FROM grouped GROUP BY noise_id, reference, size, solver_id
)
SELECT noise, reference, size AS n, solver, max_instance_error, iif(worst IS NULL, NULL, worst_instance) AS worst_instance,
       worst AS max_draw_error, iif(worst IS NULL, NULL, instance) AS worst_draw_instance,
       iif(worst IS NULL, NULL, repeat) AS worst_repeat, iif(worst IS NULL, NULL, worst_draw) AS worst_draw,
       iif(worst IS NULL, NULL, worst_cost) AS cost, iif(worst IS NULL, NULL, worst_reference_cost) AS reference_cost,
       all_undefined AS undefined, all_scored AS draws, 1.0 * all_scored / (planned * repeats * noises.draws) AS coverage,
       stability, pooled_error, by_instance
FROM worst_draws JOIN worst_instances USING (noise_id, reference, size, solver_id)
JOIN sizes USING (size) JOIN noises USING (noise_id) JOIN solvers USING (solver_id)
ORDER BY noise_id, instr('cold warm optimum best', reference), size = 'all', size LIKE 'set %', CAST(size AS INTEGER), length(size), size, solver_id;
