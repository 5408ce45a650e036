-- Each solver's mean rank, from 1 for the least value, over the instances on which all the solvers have a value. One
-- with no value at all is left out, and has no rank. Ties, at 12 places, share their mean rank.
-- `statistic` is Friedman's, corrected for ties: (k - 1) Σ (R - N (k + 1) / 2)² / (Σ r² - N k (k + 1)² / 4), where R is a
-- solver's sum of ranks r over the N instances. It is NULL if everything ties.
--
-- Optional filters; unbound or NULL means all. In the sqlite3 shell: .parameter set ?1 "'warm'"
--   ?1 a reference    ?2 instance sets    ?3 noises    ?4 solvers    (?2 to ?4 are JSON arrays of names)
--   ?5 the measure: delta (the mean error, and the default), cost, expected_cost or seconds
WITH chosen AS MATERIALIZED (SELECT solver_id, solver, repeats FROM solvers WHERE ?4 IS NULL OR solver IN (SELECT value FROM json_each(?4))),
contests AS (  -- only delta has a noise and a reference
    SELECT noise_id, noise, reference FROM noises CROSS JOIN reference_kinds
    WHERE coalesce(?5, 'delta') = 'delta' AND (?1 IS NULL OR reference = ?1)
      AND (?3 IS NULL OR noise IN (SELECT value FROM json_each(?3)))
    UNION ALL
    SELECT NULL, NULL, NULL WHERE ?5 <> 'delta'
),
finished AS MATERIALIZED (  -- an expected cost keeps 11 digits, so that equal ones tie however they were summed
    SELECT noise, reference, instance_id, solver_id,
           CASE measure WHEN 'expected_cost' THEN CAST(printf('%.10e', avg(value)) AS REAL)
                        ELSE iif(min(value) = max(value), min(value), avg(value)) END AS value
    FROM run_measures CROSS JOIN chosen USING (solver_id)
    WHERE measure = coalesce(?5, 'delta') AND coalesce(reference = ?1, true)
      AND (?2 IS NULL OR instance_id IN (SELECT instance_id FROM instances JOIN json_each(?2) ON value = instance_set))
    GROUP BY noise, reference, instance_id, solver_id
    HAVING count(*) = repeats AND count(value) > 0
),
entrants AS MATERIALIZED (
    SELECT noise, reference, solver_id, count(*) AS finished, count(*) OVER (PARTITION BY noise, reference) AS k
    FROM finished GROUP BY noise, reference, solver_id
),
ranked AS (
    SELECT *, count(*) OVER on_instance AS present, rank() OVER by_value AS place,
           (rank() OVER by_value + count(*) OVER by_value) / 2.0 AS rank  -- the count runs to the last of the ties
    FROM finished
    WINDOW on_instance AS (PARTITION BY noise, reference, instance_id), by_value AS (on_instance ORDER BY round(value, 12))
),
totals AS (
    SELECT e.noise, e.reference, e.solver_id, k, finished, avg(rank) AS mean_rank, avg(value) AS mean,
           count(*) FILTER (WHERE place = 1) AS firsts, count(rank) AS instances,
           sum(rank - (k + 1) / 2.0) AS lead, sum((rank - (k + 1) / 2.0) * (rank - (k + 1) / 2.0)) AS spread
    FROM entrants e
    LEFT JOIN ranked r ON r.solver_id = e.solver_id AND present = k AND r.noise IS e.noise AND r.reference IS e.reference
    GROUP BY e.noise, e.reference, e.solver_id
)
SELECT c.noise, c.reference, coalesce(?5, 'delta') AS measure, solver, mean_rank, mean, coalesce(firsts, 0) AS firsts,
       coalesce(instances, 0) AS instances, coalesce(finished, 0) AS finished,
       sum((k - 1) * lead * lead) OVER contest / sum(spread) OVER contest AS statistic
FROM contests c CROSS JOIN chosen s
LEFT JOIN totals t ON (t.noise, t.reference, t.solver_id) IS (c.noise, c.reference, s.solver_id)
WINDOW contest AS (PARTITION BY c.noise, c.reference)
ORDER BY noise_id, instr('cold warm optimum best', c.reference), mean_rank NULLS LAST, s.solver_id;
