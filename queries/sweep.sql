-- A measure at each level of each grid of noises: its mean over a solver's repeats, and then over the instances.
-- A grid of several parameters has a curve for each of them and each setting of the others, which `fixed` names. So
-- noises are never averaged together. An instance counts once all its repeats and draws are scored and it has a value.
-- `coverage` is the share that has been scored, and tracker computes `ci_low` and `ci_high` from `by_instance`.
-- `hides_losses` is 1 where a solver has undefined draws, and another has a smaller pooled error, which counts them.
-- Like the mean, it uses only the instances that the solver has finished.
--
-- Optional filters; unbound or NULL means all. In the sqlite3 shell: .parameter set ?1 "'warm'"
--   ?1 a reference    ?2 instance sets    ?3 noises    ?4 solvers    (?2 to ?4 are JSON arrays of names)
--   ?5 the measure, as in compare.sql
--   ?7 instances, as a JSON array of their ids
WITH levels AS MATERIALIZED (
    SELECT noise_id, noise, noise_family AS family, each.key AS place, each.value AS parameter,
           CASE each.value WHEN 'bias' THEN bias WHEN 'correlation' THEN correlation WHEN 'cv' THEN cv
                           WHEN 'every' THEN breakdown_every ELSE breakdown_repair END AS level
    FROM noises CROSS JOIN json_each(swept) AS each
    WHERE ?3 IS NULL OR noise IN (SELECT value FROM json_each(?3))
),
curves AS (
    SELECT *, (SELECT group_concat(o.parameter || '=' || iif(o.level = round(o.level), CAST(o.level AS INTEGER), o.level), ', ')
               FROM levels o WHERE o.noise_id = l.noise_id AND o.place <> l.place) AS fixed
    FROM levels l
),
chosen AS MATERIALIZED (SELECT solver_id, solver FROM solvers WHERE ?4 IS NULL OR solver IN (SELECT value FROM json_each(?4))),
members AS MATERIALIZED (
    SELECT instance_id FROM instances
    WHERE (?2 IS NULL OR instance_set IN (SELECT value FROM json_each(?2)))
      AND (?7 IS NULL OR instance_id IN (SELECT value FROM json_each(?7)))
),
scopes AS (
    SELECT DISTINCT reference FROM measure_scopes WHERE measure = coalesce(?5, 'delta') AND coalesce(reference = ?1, true)
),
totals AS MATERIALIZED (
    SELECT noise, reference, solver_id, avg(mean) AS mean, count(mean) AS instances, count(*) AS finished,
           json_group_array(mean) FILTER (WHERE mean NOTNULL) AS by_instance,
           sum(undefined) > 0 AND sum(excess) / max(abs(sum(reference_cost)), 1e-100)
               > min(sum(excess) / max(abs(sum(reference_cost)), 1e-100)) OVER (PARTITION BY noise, reference) + 1e-12 AS hides_losses
    FROM instance_measures CROSS JOIN chosen USING (solver_id)
    WHERE measure = coalesce(?5, 'delta') AND coalesce(reference = ?1, true)
      AND instance_id IN members AND NOT has_failed
    GROUP BY noise, reference, solver_id
)
SELECT family, parameter, level, solver, mean, by_instance, NULL AS ci_low, NULL AS ci_high, fixed,
       v.noise, c.reference, coalesce(?5, 'delta') AS measure,
       coalesce(instances, 0) AS instances, coalesce(finished - instances, 0) AS undefined_instances,
       coalesce(1.0 * finished / (SELECT count(*) FROM members), 0.0) AS coverage, coalesce(hides_losses, 0) AS hides_losses
FROM curves v CROSS JOIN scopes c CROSS JOIN chosen s
LEFT JOIN totals t ON coalesce(t.noise, v.noise) = v.noise AND t.reference IS c.reference AND t.solver_id = s.solver_id
ORDER BY min(noise_id) OVER (PARTITION BY family), parameter, min(noise_id) OVER (PARTITION BY family, parameter, fixed),
         instr('cold warm optimum best', c.reference), level, s.solver_id;
