-- The runs that failed, the latest first. Kept versions are left out unless they are named.
--
-- Optional filter, as a JSON array; unbound or NULL means all.    ?1 solvers
SELECT solver, instance, repeat, status, message, seconds
FROM runs JOIN solvers USING (solver)
WHERE status <> 'ok' AND iif(?1 IS NULL, version_of IS NULL, solver IN (SELECT value FROM json_each(?1)))
ORDER BY provenance_id DESC, run_id DESC;
