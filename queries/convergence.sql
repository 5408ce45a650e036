-- For the page: each built-in search's best objective so far, as a mean over its runs on the largest instances.
--
-- Optional filters; unbound or NULL means all. In the sqlite3 shell: .parameter set ?1 "'warm'"
--   ?1 a reference    ?2 instance sets    ?3 noises    ?4 solvers    (?2 to ?4 are JSON arrays of names)
--   ?7 instances, as a JSON array of their ids
WITH chosen AS MATERIALIZED (
    SELECT instance_id, n FROM instances
    WHERE (?2 IS NULL OR instance_set IN (SELECT value FROM json_each(?2)))
      AND (?7 IS NULL OR instance_id IN (SELECT value FROM json_each(?7)))
),
steps AS (
    SELECT solver, n, iteration, objective - lag(objective, 1, 0) OVER (PARTITION BY run_id ORDER BY iteration) AS change
    FROM runs JOIN traces USING (run_id)
    WHERE traces.seconds IS NULL AND instance_id IN (SELECT instance_id FROM chosen WHERE n = (SELECT max(n) FROM chosen))
      AND (?4 IS NULL OR solver IN (SELECT value FROM json_each(?4)))
)
SELECT solver, n, iteration,
       sum(sum(change)) OVER so_far / first_value(count(*)) OVER so_far AS objective
FROM steps
GROUP BY solver, iteration
WINDOW so_far AS (PARTITION BY solver ORDER BY iteration)
ORDER BY solver, iteration;
