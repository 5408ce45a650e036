-- For the page: a performance profile. It is the share of the instances on which a solver's mean cost over the draws is
-- within `ratio` of the best solver's, in steps of 0.01 up to 2. An instance that a solver failed on counts against it.
-- One on which a solver has work pending is left out, and `pending` counts those. A solver with no run at all is ignored.
--
-- Optional filters; unbound or NULL means all. In the sqlite3 shell: .parameter set ?1 "'warm'"
--   ?1 a reference    ?2 instance sets    ?3 noises    ?4 solvers    (?2 to ?4 are JSON arrays of names)
--   ?7 instances, as a JSON array of their ids
WITH members AS MATERIALIZED (
    SELECT instance_id FROM instances
    WHERE (?2 IS NULL OR instance_set IN (SELECT value FROM json_each(?2)))
      AND (?7 IS NULL OR instance_id IN (SELECT value FROM json_each(?7)))
),
started AS MATERIALIZED (
    SELECT solver_id, solver, repeats FROM solvers
    WHERE (?4 IS NULL OR solver IN (SELECT value FROM json_each(?4)))
      AND solver_id IN (SELECT solver_id FROM run_records WHERE instance_id IN members)
),
realised AS MATERIALIZED (SELECT run_id, noise_id, mean FROM run_risks),
means AS MATERIALIZED (  -- only where the solver has nothing pending; the cost is NULL where all its runs failed
    SELECT instance_id, noise, solver, avg(mean) AS cost
    FROM run_records r CROSS JOIN started USING (solver_id) CROSS JOIN noises z
    LEFT JOIN realised c ON c.run_id = r.run_id AND c.noise_id = z.noise_id
    WHERE instance_id IN members AND (?3 IS NULL OR noise IN (SELECT value FROM json_each(?3)))
    GROUP BY instance_id, noise, solver
    HAVING count(mean) + count(*) FILTER (WHERE status <> 'ok') = repeats
),
finished AS MATERIALIZED (
    SELECT instance_id, noise, min(cost) AS best FROM means GROUP BY instance_id, noise
    HAVING count(*) = (SELECT count(*) FROM started)
),
sizes AS (SELECT noise, count(*) AS total FROM finished GROUP BY noise),
bins AS (
    SELECT noise, solver, 201 - CAST(201 - iif(cost = best, 100, min(coalesce(100 * iif(best < 0, cost - 2 * best, cost) / abs(best), 201), 201)) AS INTEGER) AS bin,
           count(*) AS instances
    FROM means JOIN finished USING (instance_id, noise) WHERE cost NOTNULL
    GROUP BY noise, solver, bin
)
SELECT noise, solver, bin / 100.0 AS ratio,
       1.0 * sum(instances) OVER (PARTITION BY noise, solver ORDER BY bin) / total AS share,
       (SELECT count(*) FROM members) - total AS pending
FROM bins JOIN sizes USING (noise)
ORDER BY noise, solver, bin;
