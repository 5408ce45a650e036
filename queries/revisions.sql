-- The solvers whose successful runs come from more than one revision of their algorithm.
SELECT solver, min(revision) AS oldest, max(revision) AS newest
FROM runs
WHERE status = 'ok'
GROUP BY solver
HAVING oldest < newest
ORDER BY solver;
