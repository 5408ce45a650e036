-- For the page: the share of the defined errors that are at most `error`, in steps of 0.02 from -0.5 to 3.
--
-- Optional filters; unbound or NULL means all. In the sqlite3 shell: .parameter set ?1 "'warm'"
--   ?1 a reference    ?2 instance sets    ?3 noises    ?4 solvers    (?2 to ?4 are JSON arrays of names)
WITH bins AS (
    SELECT noise, reference, solver, 151 - CAST(151 - max(min(error * 50 - 1e-9, 151), -25) AS INTEGER) AS bin, count(*) AS draws
    FROM errors
    WHERE error IS NOT NULL
      AND (?1 IS NULL OR reference = ?1)
      AND (?2 IS NULL OR instance_id IN (SELECT instance_id FROM instances JOIN json_each(?2) ON value = instance_set))
      AND (?3 IS NULL OR noise IN (SELECT value FROM json_each(?3)))
      AND (?4 IS NULL OR solver IN (SELECT value FROM json_each(?4)))
    GROUP BY bin, solver, noise, reference
)
SELECT noise, reference, solver, bin / 50.0 AS error,
       1.0 * sum(draws) OVER (grouped ORDER BY bin) / sum(draws) OVER grouped AS share
FROM bins
WINDOW grouped AS (PARTITION BY noise, reference, solver)
ORDER BY noise, reference, solver, bin;
