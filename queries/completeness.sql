-- How much of the study is still pending, and how many runs failed.
SELECT count(*) AS instances, sum(runs + costs + warm_references + shared_references) AS pending, sum(failed_runs) AS failed
FROM pending_work;
