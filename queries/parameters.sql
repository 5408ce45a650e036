-- A grid's results by each value of each parameter: the mean over the repeats, then over the solvers that have the
-- value, and then over the instances on which every solver of the grid has a value.
-- tracker computes the paired interval, `ci_low` and `ci_high`, from `by_instance`.
-- That has the value's mean on each instance, with the instance's own level (its mean over
-- the parameter's values) replaced by the mean level, so that differences between instances do not widen the interval.
-- `seed_sd` is the standard deviation between the repeats of one solver on one instance, and `setting_sd` that between the
-- parameter's values on one instance. Each is the root of a mean variance.
--
-- Optional filters; unbound or NULL means all. In the sqlite3 shell: .parameter set ?1 "'warm'"
--   ?1 a reference    ?2 instance sets    ?3 noises    ?4 solvers    (?2 to ?4 are JSON arrays of names)
--   ?5 the measure, as in compare.sql
--   ?7 instances, as a JSON array of their ids
WITH chosen AS MATERIALIZED (
    SELECT solver_id, repeats, grid AS family, grid_values, count(*) OVER (PARTITION BY grid) AS members
    FROM solvers WHERE grid NOTNULL AND (?4 IS NULL OR solver IN (SELECT value FROM json_each(?4)))
),
runs AS (
    SELECT noise, reference, instance_id, solver_id, value,
           avg(value) OVER (PARTITION BY noise, reference, instance_id, solver_id) AS mean
    FROM run_measures
    WHERE measure = coalesce(?5, 'delta') AND coalesce(reference = ?1, true) AND solver_id IN (SELECT solver_id FROM chosen)
      AND (?3 IS NULL OR noise IS NULL OR noise IN (SELECT value FROM json_each(?3)))
      AND (?2 IS NULL OR instance_id IN (SELECT instance_id FROM instances JOIN json_each(?2) ON value = instance_set))
      AND (?7 IS NULL OR instance_id IN (SELECT value FROM json_each(?7)))
),
measured AS (
    SELECT noise, reference, instance_id, solver_id, family, grid_values, members, min(mean) AS mean,
           sum((value - mean) * (value - mean)) / nullif(count(value) - 1, 0) AS variance,
           count(*) OVER (PARTITION BY noise, reference, instance_id, family) AS present
    FROM runs CROSS JOIN chosen USING (solver_id)
    GROUP BY noise, reference, instance_id, solver_id
    HAVING count(*) = repeats AND count(value) > 0
),
by_value AS (
    SELECT noise, reference, family, each.key AS parameter, iif(each.type IN ('true', 'false'), each.type, each.value) AS setting,
           instance_id, avg(mean) AS mean, avg(variance) AS variance, count(*) AS solvers, min(solver_id) AS first
    FROM measured CROSS JOIN json_each(grid_values) AS each
    WHERE present = members
    GROUP BY noise, reference, family, parameter, setting, instance_id
),
spread AS (
    SELECT *, (mean - avg(mean) OVER settings) * (mean - avg(mean) OVER settings) / nullif(count(*) OVER settings - 1, 0) AS share,
           iif(count(*) OVER settings > 1,
               mean - avg(mean) OVER settings + avg(mean) OVER (PARTITION BY noise, reference, family, parameter), NULL) AS paired
    FROM by_value
    WINDOW settings AS (PARTITION BY noise, reference, family, parameter, instance_id)
)
SELECT family, parameter, setting AS value, avg(mean) AS mean, json_group_array(paired) FILTER (WHERE paired NOTNULL) AS by_instance,
       NULL AS ci_low, NULL AS ci_high,
       noise, reference,
       coalesce(?5, 'delta') AS measure, max(solvers) AS solvers, count(*) AS instances, sqrt(avg(variance)) AS seed_sd,
       sqrt(sum(avg(share)) OVER (PARTITION BY noise, reference, family, parameter)) AS setting_sd
FROM spread
GROUP BY noise, reference, family, parameter, setting
ORDER BY noise, reference, family, parameter, iif(typeof(setting) = 'text', NULL, setting), min(first);
