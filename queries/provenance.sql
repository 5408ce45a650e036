-- Each invocation of `run` that did some work, with the number of stored runs that came from it.
SELECT started_at, finished_at, tracker_version, host, cpu, threads, git_commit, git_dirty, command_line, coalesce(runs, 0) AS runs
FROM provenance LEFT JOIN (SELECT provenance_id, count(*) AS runs FROM runs GROUP BY provenance_id) USING (provenance_id)
ORDER BY started_at;
