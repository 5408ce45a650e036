-- What a report on part of the study lacks: whether any of its results is pending, and how many of its runs failed.
--
-- Optional filters; unbound or NULL means all. In the sqlite3 shell: .parameter set ?1 "'warm'"
--   ?1 a reference    ?2 instance sets    ?3 noises    ?4 solvers    (?2 to ?4 are JSON arrays of names)
--   ?6 a baseline, which is chosen too
WITH members AS MATERIALIZED (SELECT instance_id FROM instances WHERE ?2 IS NULL OR instance_set IN (SELECT value FROM json_each(?2))),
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
    OR EXISTS (SELECT 1 FROM stored r, drawn z WHERE status = 'ok'
               AND (SELECT count(*) FROM draw_costs c WHERE (c.run_id, c.noise_id) = (r.run_id, z.noise_id)) < draws)
    OR EXISTS (SELECT 1 FROM kinds, stored r, drawn z WHERE reference = 'warm' AND status = 'ok'
               AND (SELECT count(*) FROM warm_references w WHERE (w.run_id, w.noise_id) = (r.run_id, z.noise_id)) < draws)
    OR EXISTS (SELECT 1 FROM kinds k, members m, drawn z WHERE reference <> 'warm'
               AND (SELECT count(*) FROM shared_references s
                    WHERE (s.instance_id, s.noise_id, s.reference) = (m.instance_id, z.noise_id, k.reference)) < draws)
       AS has_pending,
       (SELECT count(*) FROM stored WHERE status <> 'ok') AS failed;
