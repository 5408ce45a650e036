-- Whether any result of the selected part of the study is pending, and how many of its runs failed.
--
-- Optional filters; unbound or NULL means all. In the sqlite3 shell: .parameter set ?1 "'warm'"
--   ?1 a reference    ?2 instance sets    ?3 noises    ?4 solvers    (?2 to ?4 are JSON arrays of names)
--   ?6 a baseline, which is chosen too
--   ?7 instances, as a JSON array of their ids
WITH members AS MATERIALIZED (
    SELECT instance_id FROM instances
    WHERE (?2 IS NULL OR instance_set IN (SELECT value FROM json_each(?2)))
      AND (?7 IS NULL OR instance_id IN (SELECT value FROM json_each(?7)))
),
chosen AS MATERIALIZED (
    SELECT solver_id FROM solvers WHERE ?4 IS NULL OR solver = ?6 OR solver IN (SELECT value FROM json_each(?4))
),
stored AS MATERIALIZED (
    SELECT run_id, solver_id, status FROM run_records WHERE instance_id IN members AND +solver_id IN (SELECT solver_id FROM chosen)
),
drawn AS MATERIALIZED (SELECT noise_id, draws FROM noises WHERE ?3 IS NULL OR noise IN (SELECT value FROM json_each(?3))),
kinds AS MATERIALIZED (SELECT reference FROM reference_kinds WHERE ?1 IS NULL OR reference = ?1)
SELECT (SELECT count(*) FROM stored WHERE solver_id IN (SELECT solver_id FROM planned_repeats))
       < (SELECT total(repeats) FROM planned_repeats JOIN instance_records USING (instance_set_id)
          WHERE instance_id IN members AND solver_id IN chosen)
    OR EXISTS (SELECT 1 FROM stored CROSS JOIN scored_draws USING (run_id)
               WHERE status = 'ok' AND noise_id IN (SELECT noise_id FROM drawn)
                 AND (costs < draws OR ('warm' IN kinds AND warm < draws)))
    OR EXISTS (SELECT 1 FROM kinds k, members m, drawn z WHERE reference <> 'warm'
               AND (SELECT count(*) FROM shared_references s
                    WHERE (s.instance_id, s.noise_id, s.reference) = (m.instance_id, z.noise_id, k.reference)) < draws)
       AS has_pending,
       (SELECT count(*) FROM stored WHERE status <> 'ok') AS failed;
