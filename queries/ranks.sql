-- Each solver's mean rank, from 1 for the least value, over the instances on which all the solvers have a value. One
-- with no value at all is left out, and has no rank. Values that agree in the digits that can be trusted share their mean rank.
-- `statistic` is Friedman's, corrected for ties: (k - 1) Σ (R - N (k + 1) / 2)² / (Σ r² - N k (k + 1)² / 4), where R is a
-- solver's sum of ranks r over the N instances. It is NULL if everything ties.
-- Of the other instances, `unfinished` counts those where a solver failed or has work pending, and `undefined_instances`
-- those where one has no delta. `undefined_draws` counts the solver's own draws that have no error.
-- `hides_losses` is 1 where it has such draws, and another solver has a smaller pooled error, which counts them.
-- `by_instance` lists [id, rank], from which tracker computes `p_value` and `critical_difference`.
-- The view `instance_measures` has the rules for values, ties and failures.
--
-- Optional filters; unbound or NULL means all. In the sqlite3 shell: .parameter set ?1 "'warm'"
--   ?1 a reference    ?2 instance sets    ?3 noises    ?4 solvers    (?2 to ?4 are JSON arrays of names)
--   ?5 the measure, as in compare.sql
--   ?7 instances, as a JSON array of their ids
WITH chosen AS MATERIALIZED (SELECT solver_id, solver FROM solvers WHERE ?4 IS NULL OR solver IN (SELECT value FROM json_each(?4))),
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
per_solver AS MATERIALIZED (
    SELECT noise, reference, solver_id, count(value) AS valued, count(value) - sum(has_failed) AS finished,
           sum(undefined) AS undefined_draws, sum(has_failed) AS with_failures,
           sum(count(value) > 0) OVER (PARTITION BY noise, reference) AS k
    FROM finished GROUP BY noise, reference, solver_id
),
included AS MATERIALIZED (  -- where no solver has a value, all are kept, so that the counts explain why
    SELECT f.*, k FROM finished f CROSS JOIN per_solver o ON o.solver_id = f.solver_id AND o.noise IS f.noise AND o.reference IS f.reference
    WHERE valued > 0 OR k = 0
),
coverage AS (
    SELECT noise, reference, sum(present >= k) AS all_finished, sum(present >= k AND valued < present) AS undefined_instances
    FROM (SELECT noise, reference, k, count(*) AS present, count(value) AS valued FROM included GROUP BY noise, reference, instance_id)
    GROUP BY noise, reference
),
pooled_errors AS (  -- on the instances that all have finished, those without a delta included
    SELECT noise, reference, solver_id, sum(undefined) AS undefined_there, sum(excess) / max(abs(sum(reference_cost)), 1e-100) AS pooled_error
    FROM (SELECT *, count(*) OVER (PARTITION BY noise, reference, instance_id) AS present FROM included WHERE excess NOTNULL)
    WHERE present >= k
    GROUP BY noise, reference, solver_id
),
ranked AS (
    SELECT *, count(*) OVER on_instance AS present, rank() OVER by_value AS place,
           (rank() OVER by_value + count(*) OVER by_value) / 2.0 AS rank  -- the count runs to the last of the ties
    FROM included WHERE value NOTNULL
    WINDOW on_instance AS (PARTITION BY noise, reference, instance_id), by_value AS (on_instance ORDER BY round(value, places))
),
totals AS (
    SELECT noise, reference, solver_id, k, avg(rank) AS mean_rank, avg(value) AS mean,
           count(*) FILTER (WHERE place = 1) AS firsts, count(rank) AS instances,
           json_group_array(json_array(instance_id, rank)) AS by_instance,
           sum(rank - (k + 1) / 2.0) AS deviation, sum((rank - (k + 1) / 2.0) * (rank - (k + 1) / 2.0)) AS spread
    FROM ranked WHERE present = k
    GROUP BY noise, reference, solver_id
)
SELECT c.noise, c.reference, coalesce(?5, 'delta') AS measure, solver, mean_rank, mean, coalesce(firsts, 0) AS firsts,
       coalesce(instances, 0) AS instances, coalesce(finished, 0) AS finished,
       sum((t.k - 1) * deviation * deviation) OVER scope / sum(spread) OVER scope AS statistic,
       NULL AS p_value, NULL AS critical_difference,
       (SELECT count(*) FROM members) - coalesce(all_finished, 0) AS unfinished,
       coalesce(undefined_instances, 0) AS undefined_instances, coalesce(undefined_draws, 0) AS undefined_draws,
       coalesce(with_failures, 0) AS with_failures,
       coalesce(undefined_there > 0 AND pooled_error > min(pooled_error) OVER scope + 1e-12, 0) AS hides_losses, by_instance
FROM scopes c CROSS JOIN chosen s
LEFT JOIN per_solver o ON (o.noise, o.reference, o.solver_id) IS (c.noise, c.reference, s.solver_id)
LEFT JOIN totals t ON (t.noise, t.reference, t.solver_id) IS (c.noise, c.reference, s.solver_id)
LEFT JOIN pooled_errors e ON (e.noise, e.reference, e.solver_id) IS (c.noise, c.reference, s.solver_id)
LEFT JOIN coverage v ON (v.noise, v.reference) IS (c.noise, c.reference)
WINDOW scope AS (PARTITION BY c.noise, c.reference)
ORDER BY noise_id, instr('cold warm optimum best', c.reference), mean_rank NULLS LAST, s.solver_id;
