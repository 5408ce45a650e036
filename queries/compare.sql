-- Each pair of solvers, on the instances where both have every repeat and draw scored, and a value of the measure.
-- `solver` wins where its value is below that of `other`. Differences are rounded to the digits that both values can be
-- trusted in, so that equal ones tie. tracker computes the interval and the signed-rank test from `differences`, and
-- fills in the columns from `ci_low` to `favours`. The view `instance_measures` has the rules for values, ties and failures.
-- Of the other instances, `unfinished` counts those where one of the two failed or has work pending, and
-- `undefined_instances` those where one has no delta. `undefined_draws` counts both solvers' draws that have no error.
-- `hides_losses` names the one of the two, if any, that has undefined draws and the larger pooled error, which counts them.
--
-- Optional filters; unbound or NULL means all. In the sqlite3 shell: .parameter set ?1 "'warm'"
--   ?1 a reference    ?2 instance sets    ?3 noises    ?4 solvers    (?2 to ?4 are JSON arrays of names)
--   ?5 the measure: delta (the mean error, and the default), realised_cost, p95, cvar95, start_deviation, cost, expected_cost,
--      seconds or metric:NAME
--   ?6 a baseline, which is then the `other` of every pair
--   ?7 instances, as a JSON array of their ids
WITH chosen AS MATERIALIZED (
    SELECT solver_id, solver, repeats FROM solvers WHERE ?4 IS NULL OR solver = ?6 OR solver IN (SELECT value FROM json_each(?4))
),
pairs AS MATERIALIZED (  -- a difference of two mean costs is an exact decimal only after it is multiplied by `scale`
    SELECT a.solver_id AS first, b.solver_id AS second, a.solver, b.solver AS other,
           iif(?5 = 'cost', a.repeats * b.repeats, 1) AS scale,
           iif(?5 = 'cost' AND a.repeats * b.repeats > 1, 1 + length(a.repeats * b.repeats), 0) AS lost_places
    FROM chosen a JOIN chosen b ON iif(?6 IS NULL, a.solver_id < b.solver_id, b.solver = ?6 AND a.solver <> ?6)
),
members AS MATERIALIZED (
    SELECT instance_id FROM instances
    WHERE (?2 IS NULL OR instance_set IN (SELECT value FROM json_each(?2)))
      AND (?7 IS NULL OR instance_id IN (SELECT value FROM json_each(?7)))
),
scopes AS MATERIALIZED (
    SELECT noise_id, noise, reference FROM measure_scopes
    WHERE measure = coalesce(?5, 'delta') AND coalesce(reference = ?1, true)
      AND (?3 IS NULL OR noise IS NULL OR noise IN (SELECT value FROM json_each(?3)))
    LIMIT -1
),
finished AS MATERIALIZED (
    SELECT noise, reference, instance_id, solver_id, has_failed, value, places, undefined, excess, reference_cost
    FROM instance_measures CROSS JOIN chosen USING (solver_id)
    WHERE measure = coalesce(?5, 'delta') AND coalesce(reference = ?1, true)
      AND instance_id IN members
    LIMIT -1  -- SQLite 3.38 would otherwise compute this again for each use
),
scoped_pairs AS MATERIALIZED (  -- each pair under each noise and reference, with a number to group by
    SELECT row_number() OVER () AS pair, * FROM scopes CROSS JOIN pairs
),
totals AS (  -- LIMIT keeps SQLite from computing each difference again for every sum
    SELECT pair, count(*) AS both_finished, count(difference) AS instances,
           sum(difference < 0) AS wins, sum(difference = 0) AS ties, sum(difference > 0) AS losses,
           avg(difference) AS mean_difference, json_group_array(difference) FILTER (WHERE difference NOTNULL) AS differences,
           sum(undefined) AS undefined, sum(other_undefined) AS other_undefined, sum(has_failed) AS with_failures,
           sum(excess) / max(abs(sum(reference_cost)), 1e-100) - sum(other_excess) / max(abs(sum(other_reference_cost)), 1e-100) AS pooled_difference
    FROM (
        SELECT pair, a.undefined, b.undefined AS other_undefined, a.has_failed OR b.has_failed AS has_failed,
               a.excess, a.reference_cost, b.excess AS other_excess, b.reference_cost AS other_reference_cost,
               iif(a.value = b.value, 0.0, round((a.value - b.value) * scale, min(a.places, b.places) - lost_places) / scale) AS difference
        FROM scoped_pairs p
        CROSS JOIN finished a ON a.solver_id = first AND a.noise IS p.noise AND a.reference IS p.reference
        CROSS JOIN finished b ON b.solver_id = second AND b.instance_id = a.instance_id
                             AND b.noise IS p.noise AND b.reference IS p.reference
        LIMIT -1
    )
    GROUP BY pair
)
SELECT c.noise, c.reference, solver, other, coalesce(instances, 0) AS instances, coalesce(wins, 0) AS wins,
       coalesce(ties, 0) AS ties, coalesce(losses, 0) AS losses, mean_difference, differences,
       NULL AS ci_low, NULL AS ci_high, NULL AS statistic, NULL AS p_value, NULL AS p_holm, NULL AS favours,
       coalesce(?5, 'delta') AS measure,
       (SELECT count(*) FROM members) - coalesce(both_finished, 0) AS unfinished,
       coalesce(both_finished - instances, 0) AS undefined_instances, coalesce(undefined + other_undefined, 0) AS undefined_draws,
       coalesce(with_failures, 0) AS with_failures,
       CASE WHEN undefined > 0 AND pooled_difference > 1e-12 THEN solver
            WHEN other_undefined > 0 AND pooled_difference < -1e-12 THEN other END AS hides_losses
FROM scoped_pairs c LEFT JOIN totals USING (pair)
ORDER BY noise_id, instr('cold warm optimum best', c.reference), first, second;
