-- Each solver's versions, oldest first. A solver from format 1 or 2 has the date and the commit of its first run.
-- `cost` and `seconds` are means over the successful runs, so they compare only where `runs` agree.
-- `files` counts the version's files that the study lists, and `kept_files` those whose contents it holds.
--
-- Optional filter; unbound or NULL means all.
--   ?1 solvers, as a JSON array of their present names
WITH totals AS MATERIALIZED (
    SELECT solver_id, sum(status = 'ok') AS runs, sum(status <> 'ok') AS failed, avg(cost) AS cost,
           avg(seconds) FILTER (WHERE status = 'ok') AS seconds, min(provenance_id) AS provenance_id
    FROM run_records GROUP BY solver_id
),
files AS MATERIALIZED (
    SELECT files_hash, declared, count(*) AS files, sum(content_hash IN (SELECT content_hash FROM file_contents)) AS kept_files
    FROM version_files GROUP BY files_hash, declared
)
SELECT solver, coalesce(version_of, solver) AS version_of, version_number AS version, version_of IS NULL AS current,
       coalesce(v.created_at, p.started_at) AS created_at, version_note AS note,
       iif(v.created_at IS NULL, p.git_commit, v.git_commit) AS git_commit,
       iif(v.created_at IS NULL, p.git_dirty, v.git_dirty) AS git_dirty,
       coalesce(runs, 0) AS runs, coalesce(failed, 0) AS failed, cost, seconds, s.files_hash,
       coalesce(files, 0) AS files, coalesce(kept_files, 0) AS kept_files
FROM solvers s LEFT JOIN version_stamps v USING (solver_id) LEFT JOIN totals USING (solver_id)
LEFT JOIN provenance p USING (provenance_id)
LEFT JOIN files f ON f.files_hash = s.files_hash AND f.declared = s.definition -> '$.files'
WHERE ?1 IS NULL OR coalesce(version_of, solver) IN (SELECT value FROM json_each(?1))
ORDER BY min(solver_id) OVER (PARTITION BY coalesce(version_of, solver)), version_number;
