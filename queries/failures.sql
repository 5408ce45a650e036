-- Why runs failed: each solver's three commonest messages of each status, with one run's instance and stderr.
SELECT solver, status, runs, message, instance, stderr
FROM (
    SELECT solver, status, count(*) AS runs, message, min(instance) AS instance, stderr,
           row_number() OVER (PARTITION BY solver, status ORDER BY count(*) DESC, message) AS place
    FROM runs
    WHERE status <> 'ok'
    GROUP BY solver, status, message
)
WHERE place <= 3
ORDER BY solver, status, place;
