-- For the page: a performance profile. It is the share of all instances on which a solver's mean cost over the draws is
-- within `ratio` of the best solver's, in steps of 0.01 up to 2. An instance that a solver failed on counts against it.
--
-- Optional filters; unbound or NULL means all. In the sqlite3 shell: .parameter set ?1 "'warm'"
--   ?1 a reference    ?2 instance sets    ?3 noises    ?4 solvers    (?2 to ?4 are JSON arrays of names)
WITH chosen AS MATERIALIZED (SELECT instance_id FROM instances WHERE (?2 IS NULL OR instance_set IN (SELECT value FROM json_each(?2)))),
means AS (
    SELECT noise, solver, avg(cost) AS cost, min(avg(cost)) OVER (PARTITION BY instance_id, noise) AS best
    FROM costs
    WHERE instance_id IN chosen
      AND (?3 IS NULL OR noise IN (SELECT value FROM json_each(?3)))
      AND (?4 IS NULL OR solver IN (SELECT value FROM json_each(?4)))
    GROUP BY instance_id, noise, solver
),
bins AS (
    SELECT noise, solver, 201 - CAST(201 - iif(cost = best, 100, min(coalesce(100 * cost / best, 201), 201)) AS INTEGER) AS bin,
           count(*) AS instances
    FROM means
    GROUP BY noise, solver, bin
)
SELECT noise, solver, bin / 100.0 AS ratio,
       1.0 * sum(instances) OVER (PARTITION BY noise, solver ORDER BY bin) / (SELECT count(*) FROM chosen) AS share
FROM bins
ORDER BY noise, solver, bin;
