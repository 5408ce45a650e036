-- One instance's runs, each with its mean and its worst draw under each noise. Of equal draws the first is the worst.
--
-- In the sqlite3 shell: .parameter set ?1 "'ft06'"
--   ?1 an instance, by default the first    ?2 solvers, as a JSON array of names; NULL means all
--   ?3 the reference of `delta`, by default the first by name
SELECT r.run_id, solver, repeat, status, r.cost, cost_bound, seconds, noise,
       (SELECT avg(cost) FROM draw_costs c WHERE (c.run_id, c.noise_id) = (r.run_id, z.noise_id)) AS realised_cost,
       (SELECT max(cost) FROM draw_costs c WHERE (c.run_id, c.noise_id) = (r.run_id, z.noise_id)) AS worst_cost,
       (SELECT draw FROM draw_costs c WHERE (c.run_id, c.noise_id) = (r.run_id, z.noise_id)
        ORDER BY cost DESC, draw LIMIT 1) AS worst_draw,
       reference,
       (SELECT avg(error) FROM errors e WHERE e.run_id = r.run_id AND e.noise = z.noise AND e.reference = k.reference) AS delta
FROM run_records r JOIN solvers USING (solver_id) LEFT JOIN noises z
LEFT JOIN reference_kinds k ON k.reference = coalesce(?3, (SELECT min(reference) FROM reference_kinds))
WHERE instance_id = (SELECT min(instance_id) FROM instance_records WHERE ?1 IS NULL OR instance = ?1)
  AND (?2 IS NULL OR solver IN (SELECT value FROM json_each(?2)))
ORDER BY z.noise_id, solver_id, repeat;
