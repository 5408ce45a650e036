-- Each tuning, with its winner against the defaults on the instances that it did not see.
-- `by_instance` has the winner's value less the defaults' on each such instance that both have finished, by the tuning's
-- own measure. `held_out` counts the instances that could be compared, and `failures` the winner's failed runs on them.
-- `solver` and `winner` are versions with the same code, if there are any, and `same_code` says so. Where the code has changed
-- since the tuning, they are the newest such pair with runs, and `tuned_version` names the version that was tuned.
-- tracker computes `ci_low`, `ci_high`, `p_value` and `verdict` from `by_instance`.
-- Three columns are JSON arrays:
--   `progress`   each race's best, and its mean excess over the last best on the stages that both have run
--   `survivors`  the last race's, the best first, with their mean values on the stages that all of them have run
--   `tried`      the 500 configurations with the most runs, which are those that lasted longest
--
-- Optional filters; unbound or NULL means all.
--   ?2 instance sets    ?4 solvers, tuned or winning    (JSON arrays of names)
--   ?7 instances, as a JSON array of their ids
WITH tuned AS MATERIALIZED (
    SELECT tuning_id, role, s.*
    FROM (SELECT tuning_id, 'defaults' AS role, solver_id FROM tunings
          UNION ALL SELECT tuning_id, 'winner', winner_id FROM tunings WHERE winner NOTNULL)
    JOIN solvers s USING (solver_id)
),
-- The defaults and the winner, and each later version of theirs that differs only in its code.
versions AS MATERIALIZED (
    SELECT tuning_id, role, v.solver_id, v.files_hash, v.revision,
           EXISTS (SELECT 1 FROM run_records r WHERE r.solver_id = v.solver_id) AS has_runs
    FROM tuned t JOIN solvers v ON coalesce(v.version_of, v.solver) = coalesce(t.version_of, t.solver)
    WHERE v.solver_id = t.solver_id
       OR v.solver_id > t.solver_id AND v.seeds = t.seeds AND (v.files_hash, v.revision) IS NOT (t.files_hash, t.revision)
          AND NOT EXISTS (SELECT 1 FROM json_each(t.definition) AS old JOIN json_each(v.definition) AS new USING (key)
                          WHERE old.value IS NOT new.value)
),
comparable AS MATERIALIZED (
    SELECT tuning_id, d.solver_id AS defaults_id, w.solver_id AS winner_id,
           row_number() OVER (PARTITION BY tuning_id ORDER BY d.has_runs AND w.has_runs DESC, w.solver_id DESC, d.solver_id DESC) AS place
    FROM versions d JOIN versions w USING (tuning_id)
    WHERE d.role = 'defaults' AND w.role = 'winner' AND (d.files_hash, d.revision) IS (w.files_hash, w.revision)
),
chosen AS MATERIALIZED (
    SELECT t.tuning_id, tuning, t.space, tuned_sets, instance_ids, measure, noise, budget, t.winner,
           s.solver_id, s.solver, s.repeats AS own_repeats, s.on_sets,
           w.solver_id AS winner_id, w.solver AS winner_name, w.repeats AS winner_repeats, p.place NOTNULL AS same_code,
           (SELECT solver FROM solvers WHERE solver_id = t.solver_id AND solver_id <> s.solver_id) AS tuned_version,
           (SELECT survivors FROM race_records r WHERE r.tuning_id = t.tuning_id AND survivors NOTNULL
            ORDER BY race DESC LIMIT 1) AS last_survivors
    FROM tunings t LEFT JOIN comparable p ON p.tuning_id = t.tuning_id AND p.place = 1
    JOIN solvers s ON s.solver_id = coalesce(p.defaults_id, t.solver_id)
    LEFT JOIN solvers w ON w.solver_id = coalesce(p.winner_id, t.winner_id) AND t.winner NOTNULL
    WHERE ?4 IS NULL OR EXISTS (
        SELECT 1 FROM json_each(?4) JOIN solvers named ON named.solver = value
        WHERE coalesce(named.version_of, named.solver) IN (coalesce(s.version_of, s.solver), coalesce(w.version_of, w.solver)))
),
unseen AS MATERIALIZED (
    SELECT tuning_id, instance_id
    FROM chosen CROSS JOIN instance_sets CROSS JOIN instance_records USING (instance_set_id)
    WHERE (on_sets IS NULL OR instance_set IN (SELECT value FROM json_each(on_sets)))
      AND (?2 IS NULL OR instance_set IN (SELECT value FROM json_each(?2)))
      AND (?7 IS NULL OR instance_id IN (SELECT value FROM json_each(?7)))
    EXCEPT
    SELECT tuning_id, value FROM chosen CROSS JOIN json_each(instance_ids)
),
measured AS MATERIALIZED (
    SELECT instance_id, solver_id, measure, noise, avg(value) AS value, count(value) AS runs
    FROM run_measures
    WHERE measure <> 'delta' AND measure IN (SELECT measure FROM chosen)
      AND solver_id IN (SELECT solver_id FROM chosen UNION SELECT winner_id FROM chosen)
    GROUP BY instance_id, solver_id, measure, noise
),
pairs AS (
    SELECT tuning_id, avg(old.value) AS default_mean, avg(new.value) AS winner_mean, count(*) AS instances,
           json_group_array(new.value - old.value) AS by_instance
    FROM chosen c CROSS JOIN unseen u USING (tuning_id)
    CROSS JOIN measured old ON old.instance_id = u.instance_id AND old.solver_id = c.solver_id
           AND old.measure = c.measure AND old.noise IS c.noise AND old.runs = own_repeats
    CROSS JOIN measured new ON new.instance_id = u.instance_id AND new.solver_id = c.winner_id
           AND new.measure = c.measure AND new.noise IS c.noise AND new.runs = winner_repeats
    WHERE same_code
    GROUP BY tuning_id
),
leaders AS (
    SELECT tuning_id, 0 AS race, 0 AS spent, 1 AS configuration FROM chosen
    UNION ALL
    SELECT tuning_id, race, spent, survivors ->> 0 FROM chosen CROSS JOIN race_records USING (tuning_id) WHERE survivors NOTNULL
),
-- One configuration often leads many races, so its excess is computed once.
excesses AS MATERIALIZED (
    SELECT l.tuning_id, l.configuration, avg(own.value - best.value) AS excess
    FROM (SELECT DISTINCT tuning_id, configuration FROM leaders) l CROSS JOIN chosen USING (tuning_id)
    CROSS JOIN trial_records own ON own.tuning_id = l.tuning_id AND own.configuration = l.configuration
    CROSS JOIN trial_records best
            ON best.tuning_id = l.tuning_id AND best.configuration = last_survivors ->> 0 AND best.stage = own.stage
    GROUP BY l.tuning_id, l.configuration
),
progress AS (SELECT tuning_id, race, spent, configuration, excess FROM leaders JOIN excesses USING (tuning_id, configuration)),
finals AS (
    SELECT c.tuning_id, each.key AS place, configuration, r.value, json_array_length(last_survivors) AS survivors,
           count(r.value) OVER (PARTITION BY c.tuning_id, stage) AS present
    FROM chosen c CROSS JOIN json_each(last_survivors) AS each
    CROSS JOIN trial_records r ON r.tuning_id = c.tuning_id AND r.configuration = each.value
),
survivors AS (
    SELECT tuning_id, place, configuration, parameters, count(*) AS runs, avg(value) FILTER (WHERE present = survivors) AS mean
    FROM finals CROSS JOIN configurations USING (tuning_id, configuration)
    GROUP BY tuning_id, place
),
tried AS MATERIALIZED (
    SELECT tuning_id, configuration, count(*) AS runs, count(*) - count(value) AS failed,
           row_number() OVER (PARTITION BY tuning_id ORDER BY count(*) DESC, configuration DESC) AS place
    FROM chosen CROSS JOIN trial_records USING (tuning_id) GROUP BY tuning_id, configuration
)
SELECT tuning, solver, winner_name AS winner, measure, noise, tuned_sets, budget,
       (SELECT coalesce(sum(runs), 0) FROM tried WHERE tried.tuning_id = c.tuning_id) AS runs,
       (SELECT coalesce(sum(failed), 0) FROM tried WHERE tried.tuning_id = c.tuning_id) AS failed,
       (SELECT count(*) FROM tried WHERE tried.tuning_id = c.tuning_id) AS configurations,
       c.winner AS configuration,
       (SELECT parameters FROM configurations k WHERE k.tuning_id = c.tuning_id AND configuration = c.winner) AS parameters,
       (SELECT parameters FROM configurations k WHERE k.tuning_id = c.tuning_id AND configuration = 1) AS defaults,
       (SELECT count(*) FROM unseen WHERE unseen.tuning_id = c.tuning_id) AS held_out,
       (SELECT count(*) FROM unseen u CROSS JOIN run_records r USING (instance_id)
        WHERE u.tuning_id = c.tuning_id AND same_code AND r.solver_id = c.winner_id AND status <> 'ok') AS failures,
       coalesce(instances, 0) AS instances, default_mean, winner_mean, winner_mean - default_mean AS mean_difference, by_instance,
       NULL AS ci_low, NULL AS ci_high, space,
       (SELECT json_group_array(json_object('race', race, 'runs', spent, 'configuration', configuration, 'excess', round(excess, 9)))
        FROM (SELECT * FROM progress p WHERE p.tuning_id = c.tuning_id ORDER BY race)) AS progress,
       (SELECT json_group_array(json_object('configuration', configuration, 'parameters', json(parameters), 'runs', runs,
                                            'mean', round(mean, 9)))
        FROM (SELECT * FROM survivors s WHERE s.tuning_id = c.tuning_id ORDER BY place)) AS survivors,
       (SELECT json_group_array(json_object('parameters', json(parameters), 'runs', runs))
        FROM (SELECT parameters, runs FROM tried CROSS JOIN configurations USING (tuning_id, configuration)
              WHERE tuning_id = c.tuning_id AND place <= 500 ORDER BY place)) AS tried,
       same_code, tuned_version, NULL AS p_value, NULL AS verdict
FROM chosen c LEFT JOIN pairs USING (tuning_id)
ORDER BY tuning_id;
