-- For the page: the share of the defined errors that are at most `error`, in steps of 0.02 from -0.5 to 3.
--
-- Optional filters; unbound or NULL means all. In the sqlite3 shell: .parameter set ?1 "'warm'"
--   ?1 a reference    ?2 instance sets    ?3 noises    ?4 solvers    (?2 to ?4 are JSON arrays of names)
--   ?7 instances, as a JSON array of their ids
WITH curves AS MATERIALIZED (
    SELECT noise, reference, solver FROM noises CROSS JOIN reference_kinds CROSS JOIN solvers
    WHERE (?1 IS NULL OR reference = ?1)
      AND (?3 IS NULL OR noise IN (SELECT value FROM json_each(?3)))
      AND (?4 IS NULL OR solver IN (SELECT value FROM json_each(?4)))
),
members AS MATERIALIZED (
    SELECT instance_id FROM instances
    WHERE (?2 IS NULL OR instance_set IN (SELECT value FROM json_each(?2)))
      AND (?7 IS NULL OR instance_id IN (SELECT value FROM json_each(?7)))
),
bins AS (  -- one curve at a time, since sorting all the draws by their names would take most of the time
    SELECT noise, reference, solver, each.value ->> 0 AS bin, each.value ->> 1 AS draws
    FROM curves c CROSS JOIN json_each((
        SELECT json_group_array(json_array(bin, draws))
        FROM (
            SELECT bin, count(*) AS draws
            FROM (
                SELECT 151 - CAST(151 - max(min(error * 50 - 1e-9, 151), -25) AS INTEGER) AS bin FROM errors e
                WHERE instance_id IN members AND e.solver = c.solver AND e.noise = c.noise AND e.reference = c.reference
                LIMIT -1
            )
            GROUP BY bin
        )
        WHERE bin NOTNULL
    )) AS each
)
SELECT noise, reference, solver, bin / 50.0 AS error,
       1.0 * sum(draws) OVER (grouped ORDER BY bin) / sum(draws) OVER grouped AS share
FROM bins
WINDOW grouped AS (PARTITION BY noise, reference, solver)
ORDER BY noise, reference, solver, bin;
