-- One run's draws, the worst first: by their error where they have one, and then by their cost.
--
-- In the sqlite3 shell: .parameter set ?2 1234
--   ?1 a reference, by default the first by name    ?2 a run_id, by default the first successful one
WITH wanted AS (
    SELECT coalesce(CAST(?2 AS INTEGER), (SELECT min(run_id) FROM run_records WHERE status = 'ok')) AS run_id,
           coalesce(?1, (SELECT min(reference) FROM reference_kinds)) AS reference
),
against AS MATERIALIZED (
    SELECT noise, draw, reference, reference_cost, error FROM errors
    WHERE run_id = (SELECT run_id FROM wanted) AND reference = (SELECT reference FROM wanted)
)
SELECT noise, draw, cost, reference, reference_cost, error, late_jobs, start_deviation
FROM costs LEFT JOIN against USING (noise, draw) JOIN noises USING (noise)
WHERE run_id = (SELECT run_id FROM wanted)
ORDER BY noise_id, reference_cost NOTNULL AND error IS NULL DESC, error DESC, cost DESC, draw;
