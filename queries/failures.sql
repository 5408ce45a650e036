-- Why runs failed: each solver's three commonest messages of each status, with one run's instance and stderr.
-- A run that is ok has a message if some of its output did not count. `all_failed` counts every failed run.
--
-- Optional filters, as JSON arrays; unbound or NULL means all.    ?1 solvers    ?2 instance sets    ?3 sizes
SELECT solver, status, runs, message, instance, stderr, of_status, all_failed
FROM (
    SELECT solver, status, count(*) AS runs, message, min(instance) AS instance, stderr,
           row_number() OVER (PARTITION BY solver, status ORDER BY count(*) DESC, message) AS place,
           sum(count(*)) OVER (PARTITION BY solver, status) AS of_status,
           sum(count(*) FILTER (WHERE status <> 'ok')) OVER () AS all_failed
    FROM runs
    WHERE (status <> 'ok' OR message IS NOT NULL)
      AND solver IN (SELECT solver FROM solvers WHERE version_of IS NULL)
      AND (?1 IS NULL OR solver IN (SELECT value FROM json_each(?1)))
      AND (?2 IS NULL OR instance_id IN (SELECT instance_id FROM instances JOIN json_each(?2) ON value = instance_set))
      AND (?3 IS NULL OR n IN (SELECT value FROM json_each(?3)))
    GROUP BY solver, status, message
)
WHERE place <= iif(status = 'ok', 1, 3)
ORDER BY solver, status, place;
