-- Each solver's versions, oldest first. A solver from format 1 or 2 has the date and the commit of its first run.
-- `cost` and `seconds` are means over the `shared_instances`: those that all the listed solvers with a successful run have solved.
-- `files` counts the version's files that the study lists, and `kept_files` those whose contents it holds.
--
-- Optional filter; unbound or NULL means all.
--   ?1 solvers, as a JSON array of their present names
WITH listed AS MATERIALIZED (
    SELECT * FROM solvers WHERE ?1 IS NULL OR coalesce(version_of, solver) IN (SELECT value FROM json_each(?1))
),
totals AS MATERIALIZED (
    SELECT solver_id, sum(status = 'ok') AS runs, sum(status <> 'ok') AS failed, min(provenance_id) AS provenance_id
    FROM run_records GROUP BY solver_id
),
solved AS MATERIALIZED (
    SELECT instance_id, solver_id, avg(cost) AS cost, avg(seconds) AS seconds
    FROM run_records WHERE status = 'ok' AND solver_id IN (SELECT solver_id FROM listed) GROUP BY instance_id, solver_id
),
shared AS MATERIALIZED (
    SELECT instance_id FROM solved GROUP BY instance_id HAVING count(*) = (SELECT count(DISTINCT solver_id) FROM solved)
),
means AS (SELECT solver_id, avg(cost) AS cost, avg(seconds) AS seconds FROM solved WHERE instance_id IN shared GROUP BY solver_id),
files AS MATERIALIZED (
    SELECT files_hash, declared, count(*) AS files, sum(content_hash IN (SELECT content_hash FROM file_contents)) AS kept_files
    FROM version_files GROUP BY files_hash, declared
)
SELECT solver, coalesce(version_of, solver) AS version_of, version_number AS version, version_of IS NULL AS current,
       coalesce(v.created_at, p.started_at) AS created_at, version_note AS note,
       iif(v.created_at IS NULL, p.git_commit, v.git_commit) AS git_commit,
       iif(v.created_at IS NULL, p.git_dirty, v.git_dirty) AS git_dirty,
       coalesce(runs, 0) AS runs, coalesce(failed, 0) AS failed, cost, seconds, s.files_hash,
       coalesce(files, 0) AS files, coalesce(kept_files, 0) AS kept_files, (SELECT count(*) FROM shared) AS shared_instances
FROM listed s LEFT JOIN version_stamps v USING (solver_id) LEFT JOIN totals USING (solver_id) LEFT JOIN means USING (solver_id)
LEFT JOIN provenance p USING (provenance_id)
LEFT JOIN files f ON f.files_hash = s.files_hash AND f.declared = s.definition -> '$.files'
ORDER BY min(solver_id) OVER (PARTITION BY coalesce(version_of, solver)), version_number;
