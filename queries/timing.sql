-- Wall and CPU seconds a run, over every stored run: a failure or a timeout counts with the time that it took.
-- `by_instance` lists [id, successful runs], so that the best solver is marked only if all have the same instances.
--
-- Optional filters; unbound or NULL means all. In the sqlite3 shell: .parameter set ?1 "'warm'"
--   ?1 a reference    ?2 instance sets    ?3 noises    ?4 solvers    (?2 to ?4 are JSON arrays of names)
--   ?7 instances, as a JSON array of their ids
WITH members AS MATERIALIZED (  -- each instance counts under its size, under 'all' and perhaps under its set
    SELECT instance_id, size FROM report_groups
    WHERE (?2 IS NULL OR instance_set IN (SELECT value FROM json_each(?2)))
      AND (?7 IS NULL OR instance_id IN (SELECT value FROM json_each(?7)))
),
sizes AS (SELECT size, count(*) AS planned FROM members GROUP BY size),
wanted AS (
    SELECT solver_id, size, sum(repeats) AS wanted
    FROM members JOIN instance_records USING (instance_id) JOIN planned_repeats USING (instance_set_id) GROUP BY solver_id, size
),
bases AS (
    SELECT solver, size, json_group_array(json_array(instance_id, runs)) AS by_instance
    FROM (SELECT solver, instance_id, count(*) AS runs FROM runs WHERE status = 'ok' GROUP BY solver, instance_id)
    JOIN members USING (instance_id) GROUP BY solver, size
),
ranked AS (
    SELECT solver, size, status, seconds, cpu_seconds, peak_memory, row_number() OVER (grouped ORDER BY seconds NULLS LAST) AS place,
           count(seconds) OVER grouped AS total
    FROM runs JOIN members USING (instance_id)
    WINDOW grouped AS (PARTITION BY solver, size)
),
totals AS (
    SELECT solver, size, avg(seconds) AS mean_seconds,
           avg(seconds) FILTER (WHERE place IN ((total + 1) / 2, (total + 2) / 2)) AS median_seconds,
           max(seconds) AS max_seconds, avg(cpu_seconds) AS mean_cpu_seconds, count(*) AS runs, sum(status = 'ok') AS ok,
           sum(status = 'failed') AS failed, sum(status = 'timeout') AS timeouts, sum(status = 'invalid') AS invalid,
           sum(status = 'out_of_memory') AS out_of_memory, max(peak_memory) AS peak_memory
    FROM ranked GROUP BY solver, size
)
SELECT solver, size AS n, mean_seconds, median_seconds, max_seconds, mean_cpu_seconds, coalesce(runs, 0) AS runs,
       coalesce(ok, 0) AS ok, coalesce(failed, 0) AS failed, coalesce(timeouts, 0) AS timeouts, coalesce(invalid, 0) AS invalid,
       coalesce(wanted - coalesce(runs, 0), 0) AS pending, 1.0 * coalesce(ok, 0) / (planned * repeats) AS coverage,
       coalesce(out_of_memory, 0) AS out_of_memory, peak_memory, by_instance
FROM solvers CROSS JOIN sizes LEFT JOIN bases USING (solver, size) LEFT JOIN totals USING (solver, size)
LEFT JOIN wanted USING (solver_id, size)
WHERE (?4 IS NULL OR solver IN (SELECT value FROM json_each(?4)))
ORDER BY size = 'all', size LIKE 'set %', CAST(size AS INTEGER), length(size), size, solver_id;
